local editor = require('editor')

vim.g.fpcl = { inlay_hints = false, folds = false }
editor.open('a.fpcl', 'port p')
editor.wait_for_server()
editor.wait_for_parser()
editor.same({ vim.lsp.inlay_hint.is_enabled({ bufnr = 0 }), vim.wo.foldmethod }, { false, 'manual' })
