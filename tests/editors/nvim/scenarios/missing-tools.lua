local editor = require('editor')

local notices = {}
vim.notify = function(notice)
  table.insert(notices, notice)
end
vim.env.CC = 'no-such-compiler'
vim.lsp.config('fpcl', { cmd = { 'no-such-fpcl', 'lsp' } })

editor.open('a.fpcl', 'port p')
editor.eventually(function()
  local all = table.concat(notices, '\n')
  editor.matches(all, '`no%-such%-fpcl` was not found.*cargo install')
  editor.matches(all, '`no%-such%-compiler` was not found')
end)
editor.type('olet a = p<Esc>')
editor.same(editor.text(), 'port p\nlet a = p')

local report = editor.health()
editor.matches(report, 'ERROR `no%-such%-fpcl`')
editor.matches(report, 'ERROR No tree%-sitter parser')
