local editor = require('editor')

editor.chooses('Rewrite to .*Kleene.* normal form')

editor.open('a.fpcl', 'port p, q\nlet apart = not (p + q)')
editor.wait_for_server()
editor.type('/apart<CR>gra')
editor.becomes('port p, q\nlet apart = !p or !q or ~(!p & !q)')
