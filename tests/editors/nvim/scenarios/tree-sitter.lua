local editor = require('editor')

local TEXT = [[
port p, q
/// Either.
let either =
  p
  // Or both.
  or (
    p
    + q
  )
  or p
    & q

config seen = {
  {p: 0.5},
  {
    q,
  },
}]]

editor.open('a.fpcl', TEXT)
editor.wait_for_parser()

local function capture(row, column)
  vim.treesitter.get_parser():parse()
  local captures = vim.treesitter.get_captures_at_pos(0, row, column)
  return captures[#captures].capture
end
editor.same({ capture(0, 0), capture(0, 5), capture(1, 0) }, { 'keyword', 'property', 'comment.documentation' })
editor.same({ capture(2, 4), capture(5, 2), capture(13, 6) }, { 'function', 'keyword.operator', 'number' })

editor.eventually(function()
  editor.same(vim.tbl_map(vim.fn.foldlevel, { 1, 3, 7, 12, 13, 16 }), { 0, 1, 2, 0, 1, 2 })
end)
editor.same(vim.fn.foldclosed(3), -1)

vim.cmd('%left 5')
editor.type('gg=G')
editor.same(editor.text():gsub(' +\n', '\n'), TEXT)

editor.type('gggcc')
editor.same(vim.fn.getline(1), '// port p, q')

editor.open('typed.fpcl', '')
editor.type('iport p, q<CR>let a =<CR>p<CR>or (<CR>q<CR>)<CR>config c = {<CR>{p},<CR>}<CR>let b =<CR>let d = p<Esc>')
editor.same(editor.text(), 'port p, q\nlet a =\n  p\n  or (\n    q\n  )\nconfig c = {\n  {p},\n}\nlet b =\nlet d = p')

vim.bo.filetype = 'text'
editor.same({ vim.bo.indentexpr, vim.wo.foldmethod }, { '', 'manual' })
editor.same(vim.treesitter.highlighter.active[vim.api.nvim_get_current_buf()], nil)
