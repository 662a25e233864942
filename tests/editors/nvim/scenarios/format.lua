local editor = require('editor')

editor.open('a.fpcl', 'port   p,q\nlet both=p&q // kept')
editor.wait_for_server()
vim.lsp.buf.format({ async = true })
editor.becomes('port p, q\nlet both = p & q // kept')
