-- The plugin takes its grammar, and perhaps its server, from the repository that it is part of.
local M = {}

-- The plugin's folder may be a link into the repository.
local this_file = assert(vim.uv.fs_realpath(debug.getinfo(1, 'S').source:sub(2)))
local root = vim.fn.fnamemodify(this_file, ':h:h:h:h:h')

---@param ... string
---@return string
function M.path(...)
  return vim.fs.joinpath(root, ...)
end

return M
