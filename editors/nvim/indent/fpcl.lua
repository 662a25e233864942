if vim.b.did_indent or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.b.did_indent = true

vim.bo.indentexpr = "v:lua.require'fpcl.indent'.of_line(v:lnum)"
-- Only its first word tells whether a line begins a statement or goes on with one.
vim.bo.indentkeys = '0),0},!^F,o,O'
  .. ',0=algebra ,0=assert ,0=config ,0=const ,0=eval ,0=import ,0=let ,0=port ,0=set '
  .. ',0=and ,0=or ,0=at ,0=in ,0=+,0=|,0=&,0==>,0===,0=!=,0=<=,0=>=,0=⊗,0=⊎,0=⊕,0=∧,0=∨,0=⇒,0=<=>,0=⇔'
vim.b.undo_indent = 'setlocal indentexpr< indentkeys<'
