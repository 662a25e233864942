local editor = require('editor')

local wishes, prompts = { 'Show an example', 'Next example', 'Insert it' }, {}
vim.ui.select = function(items, options, choose)
  local wish = table.remove(wishes, 1)
  table.insert(prompts, options.prompt)
  choose(vim.iter(items):find(function(item)
    return options.format_item(item):find(wish)
  end))
end

editor.open('a.fpcl', 'port p, q\nlet one = only(p) or only(q)')
editor.wait_for_server()
editor.type('/one<CR>gra')
editor.eventually(function()
  editor.matches(editor.text(), '\nconfig one_example = { {[pq]} }$')
end)
editor.matches(prompts[2], 'Example 1 of one.*There are more')
editor.matches(prompts[3], 'Example 2 of one.*exactly 2')
