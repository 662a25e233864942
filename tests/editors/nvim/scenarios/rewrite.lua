local editor = require('editor')

vim.ui.select = function(actions, options, choose)
  choose(vim.iter(actions):find(function(action)
    return options.format_item(action):find('Rewrite to .*Kleene.* normal form')
  end))
end

editor.open('a.fpcl', 'port p, q\nlet any = p or q or (p + q)')
editor.wait_for_server()
editor.type('/any<CR>gra')
editor.becomes('port p, q\nlet any = p | q')
