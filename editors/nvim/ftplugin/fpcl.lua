if vim.b.did_ftplugin or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = '// %s'
vim.bo.comments = ':///,://'
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = -1
vim.opt_local.formatoptions:remove('t')
vim.opt_local.formatoptions:append('crql')
vim.opt_local.iskeyword:append("'")

local options = require('fpcl.options')
local undo = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop< formatoptions< iskeyword<'

if options.enabled('folds') then
  vim.wo[0][0].foldmethod = 'expr'
  vim.wo[0][0].foldexpr = "v:lua.require'fpcl.parser'.foldexpr()"
  vim.wo[0][0].foldlevel = 99
  undo = undo .. ' foldmethod< foldexpr< foldlevel<'
end

-- The server rewrites its copy of the library, so an edit there would be lost. 'readonly' alone only warns.
if vim.fs.normalize(vim.api.nvim_buf_get_name(0)):find('/fpcl/library%-%x+/styles%.fpcl$') then
  vim.bo.modifiable = false
  undo = undo .. ' modifiable<'
end
vim.b.undo_ftplugin = undo .. ' | call v:lua.vim.treesitter.stop()'

require('fpcl.parser').attach(vim.api.nvim_get_current_buf())
if options.enabled('lsp') then
  require('fpcl.server').warn_if_missing()
end
