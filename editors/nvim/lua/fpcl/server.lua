-- Finds the server's binary, and explains why it cannot be used.
local repository = require('fpcl.repository')

local M = {}

M.remedy = ('Run `cargo install --path %s` and restart Neovim, or name a binary: see :help fpcl-server.'):format(
  vim.fn.shellescape(repository.path())
)

--- The `fpcl` on the PATH, or else the repository's release build.
---@return string
function M.find()
  local built = repository.path('target', 'release', 'fpcl')
  return vim.fn.executable('fpcl') == 0 and vim.fn.executable(built) == 1 and built or 'fpcl'
end

--- The binary that Neovim will start, unless the user starts the server with a function.
---@return string?
function M.configured()
  local command = vim.lsp.config.fpcl.cmd
  return type(command) == 'table' and command[1] or nil
end

--- Neovim itself only writes a missing binary into its log.
function M.warn_if_missing()
  local binary = M.configured()
  if binary and vim.fn.executable(binary) == 0 then
    vim.schedule(function()
      vim.notify_once(('fpcl: `%s` was not found, or is not executable. %s'):format(binary, M.remedy), vim.log.levels.WARN)
    end)
  end
end

return M
