local editor = require('editor')

editor.open('a.fpcl', 'port p\nlet decided = p or not p')
editor.wait_for_server()
editor.type('/ or<CR>lK')
editor.eventually(function()
  local shown = editor.text(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview))
  editor.matches(shown, 'Kleene.-```fpcl\np or ~!p\n```.-Boolean.-```fpcl\ntrue\n```')
end)
