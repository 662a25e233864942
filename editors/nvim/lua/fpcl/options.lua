local M = {}

--- Everything is on unless `vim.g.fpcl` turns it off.
---@param name 'lsp'|'inlay_hints'|'folds'
---@return boolean
function M.enabled(name)
  local options = vim.g.fpcl
  return type(options) ~= 'table' or (options[name] ~= false and options[name] ~= 0)
end

return M
