local editor = require('editor')

vim.ui.input = function(_, answer)
  answer('customer')
end

vim.fn.writefile({ 'port client, server' }, 'ports.fpcl')
editor.open('a.fpcl', 'import "ports.fpcl"\nlet request = client & server // client')
editor.wait_for_server()
editor.type('/client<CR>grn')
editor.becomes('import "ports.fpcl"\nlet request = customer & server // client')
editor.becomes('port customer, server', vim.fn.bufnr('ports.fpcl'))

editor.open('b.fpcl', 'import "ports.fpcl" as them\nport server\nlet both = them.server & server')
editor.wait_for_server()
editor.type('/them\\.<CR>grn')
editor.becomes('import "ports.fpcl" as customer\nport server\nlet both = customer.server & server')
