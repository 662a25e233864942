-- :checkhealth fpcl
local M = {}

local PATIENCE_MS = 60000

local function check_server()
  local server = require('fpcl.server')
  local binary = server.configured()
  if not binary then
    return vim.health.info('The server is started by a function of your configuration')
  end
  if vim.fn.executable(binary) == 0 then
    return vim.health.error(('`%s` was not found, or is not executable'):format(binary), server.remedy)
  end
  local started, process = pcall(vim.system, { binary, '--version' }, { text = true })
  local result = started and process:wait(PATIENCE_MS) or { stdout = '', stderr = tostring(process) }
  if vim.startswith(result.stdout or '', 'fpcl ') then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), vim.fn.exepath(binary)))
  else
    vim.health.error(('`%s --version` does not answer as fpcl. %s'):format(binary, result.stderr or ''), server.remedy)
  end
end

local function check_parser()
  local parser = require('fpcl.parser')
  parser.prepare()
  vim.wait(PATIENCE_MS, function()
    return parser.state ~= 'building'
  end)
  if parser.state ~= 'loaded' then
    return vim.health.error('No tree-sitter parser: ' .. (parser.fault or 'it is still being built'))
  end
  vim.health.ok('The tree-sitter parser is loaded')
  for _, name in ipairs({ 'highlights', 'folds', 'indents' }) do
    local valid, query = pcall(vim.treesitter.query.get, 'fpcl', name)
    if not valid then
      vim.health.error(('The %s query does not fit the parser: %s'):format(name, query))
    elseif query then
      vim.health.ok(('The %s query fits the parser'):format(name))
    else
      vim.health.error(
        ('The %s query is missing'):format(name),
        'queries/fpcl is a symbolic link. Clone the repository with `git clone -c core.symlinks=true`.'
      )
    end
  end
end

function M.check()
  vim.health.start('fpcl')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('fpcl needs Neovim 0.11 or later')
  end
  check_server()
  check_parser()
end

return M
