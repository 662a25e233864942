local editor = require('editor')

editor.chooses('Show the full forms')

editor.open('a.fpcl', 'port r[1..2]\nlet some = or[j in 1..2] r[j]\nlet either = r[1] or not r[1]')
editor.wait_for_server()
local source = vim.api.nvim_get_current_win()
editor.type('/some<CR>gra')
editor.eventually(function()
  editor.matches(editor.text(), '// De Morgan, Kleene, Boolean: 2 terms\nlet some =\n  r%[1%]\n  or r%[2%]$')
end)
editor.same({ vim.bo.filetype, vim.bo.modifiable, vim.fn.bufname() }, { 'fpcl', false, 'fpcl-forms://some' })
-- The server would report the names in it as unknown.
editor.same(vim.lsp.get_clients({ bufnr = 0 }), {})

-- The next formula takes the same window.
vim.api.nvim_set_current_win(source)
editor.type('/either<CR>gra')
editor.eventually(function()
  editor.matches(editor.text(), 'Kleene: 2 terms.*or ~!r%[1%].*Boolean: always true')
end)
editor.same(#vim.api.nvim_tabpage_list_wins(0), 2)
