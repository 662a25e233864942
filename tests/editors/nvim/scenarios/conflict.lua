local editor = require('editor')

editor.open(
  'a.fpcl',
  [[
algebra boolean
set S = {web, api, db}
port out[S], inn[S]
let calls(a, b) = ~only(out[a], inn[b])
let entry = calls(web, api)
let stored = calls(api, db)
let notified = calls(api, db) => calls(db, api)
let layered = acyclic[a in S, b in S] calls(a, b)
assert entry and stored and notified and layered != false]]
)
editor.eventually(function()
  local found = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })[1]
  editor.matches(found.message, 'nothing satisfies.*`stored`, `notified` and `layered` conflict.*api → db → api')
end)

editor.type(']d:FpclRelated<CR>')
editor.matches(vim.api.nvim_get_current_line(), '^let stored')
editor.type(']l]l')
editor.matches(vim.api.nvim_get_current_line(), '^let layered')

editor.type('f=Da= not calls(web, db)<Esc>')
editor.eventually(function()
  editor.same(vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }), {})
end)
