---@type vim.lsp.Config
return {
  cmd = { require('fpcl.server').find(), 'lsp' },
  filetypes = { 'fpcl' },
  root_markers = { '.git' },
}
