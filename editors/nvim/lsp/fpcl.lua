---@type vim.lsp.Config
return {
  cmd = { require('fpcl.server').find(), 'lsp' },
  filetypes = { 'fpcl' },
  root_markers = { '.git' },
  capabilities = { experimental = { forms = true } },
  commands = { ['fpcl.showForms'] = require('fpcl.forms').show },
}
