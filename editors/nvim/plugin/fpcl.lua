if vim.g.loaded_fpcl then
  return
end
vim.g.loaded_fpcl = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('fpcl needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

local options = require('fpcl.options')

vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('fpcl', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'fpcl' and options.enabled('inlay_hints') then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})

vim.api.nvim_create_user_command('FpclRelated', function()
  require('fpcl.related').list()
end, { desc = "Go to the related places of this line's diagnostics" })

if options.enabled('lsp') then
  vim.lsp.enable('fpcl')
end
