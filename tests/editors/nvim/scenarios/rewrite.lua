local editor = require('editor')

editor.chooses('Rewrite to .*Kleene.* normal form')

editor.open('a.fpcl', 'port p, q\nlet any = p or q or (p + q)')
editor.wait_for_server()
editor.type('/any<CR>gra')
editor.becomes('port p, q\nlet any = p | q')
