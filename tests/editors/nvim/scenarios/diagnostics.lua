local editor = require('editor')

editor.open('my spec.fpcl', 'port 𝔼, client\nlet request = 𝔼 & clinet')
editor.eventually(function()
  local found = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })[1]
  editor.same(found.code, 'unknown-name')
  editor.same(vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {}), { 'clinet' })
end)

editor.type('G$ciwclient<Esc>')
editor.eventually(function()
  editor.same(vim.diagnostic.get(0), {})
end)
