local editor = require('editor')

vim.fn.mkdir('.git')
vim.fn.writefile({ '[{"parent": "web", "child": "db"}]' }, 'links.json')
vim.fn.writefile({ 'import "system.FPCL"', 'assert out["web"] at seen' }, 'rules.fpcl')
editor.open(
  'system.FPCL',
  'set S = load "links.json" as {parent, child}\nport out[S]\nconfig seen = load "links.json" as {out[parent]}'
)
editor.wait_for_server()
editor.type('G$Fpcwchild<Esc>')
editor.eventually(function()
  local found = vim.diagnostic.get()
  editor.same(#found, 1)
  editor.same(found[1].code, 'assertion-failed')
  editor.matches(vim.api.nvim_buf_get_name(found[1].bufnr), 'rules%.fpcl$')
end)
