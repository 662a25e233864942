-- Compiles the repository's tree-sitter parser on first use, and keeps it in Neovim's cache.
local repository = require('fpcl.repository')

local M = {}

local SOURCE = repository.path('tree-sitter-fpcl', 'src', 'parser.c')

---@type 'untried'|'building'|'loaded'|'failed'
M.state = 'untried'
---@type string? why the state is 'failed'
M.fault = nil

---@param buffer integer
local function start(buffer)
  if not vim.api.nvim_buf_is_loaded(buffer) or vim.bo[buffer].filetype ~= 'fpcl' then
    return
  end
  vim.treesitter.start(buffer, 'fpcl')
  -- Setting the method again makes a window drop the folds that it computed without a parser.
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    vim.wo[window][0].foldmethod = vim.wo[window].foldmethod
  end
end

---@param fault string
local function fail(fault)
  M.state, M.fault = 'failed', fault
  vim.schedule(function()
    vim.notify('fpcl: no tree-sitter highlights, folds or indents: ' .. fault, vim.log.levels.WARN)
  end)
end

---@param library string
local function load(library)
  local called, loaded, fault = pcall(vim.treesitter.language.add, 'fpcl', { path = library })
  if not (called and loaded) then
    return fail(('%s does not load (%s). Delete it to have it built again.'):format(library, fault or loaded))
  end
  M.state = 'loaded'
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    start(buffer)
  end
end

---@param library string
local function build(library)
  local command = vim.split(vim.env.CC or 'cc', '%s+', { trimempty = true })
  if vim.fn.executable(command[1] or '') == 0 then
    return fail(('the C compiler `%s` was not found. Install one, or name it in $CC.'):format(command[1] or ''))
  end
  local made, fault = pcall(vim.fn.mkdir, vim.fs.dirname(library), 'p')
  if not made then
    return fail(fault)
  end
  -- Another Neovim must never load a file that is half written.
  local partial = ('%s.%d'):format(library, vim.fn.getpid())
  vim.list_extend(command, { '-shared', '-fPIC', '-O1', '-I', vim.fs.dirname(SOURCE), SOURCE, '-o', partial })
  M.state = 'building'
  vim.system(command, { text = true }, vim.schedule_wrap(function(result)
    if result.code == 0 and vim.uv.fs_rename(partial, library) then
      load(library)
    else
      fail(('`%s` failed: %s'):format(table.concat(command, ' '), result.stderr))
    end
  end))
end

--- Loads the parser, or starts to build it.
function M.prepare()
  if M.state ~= 'untried' then
    return
  end
  local file = io.open(SOURCE, 'rb')
  if not file then
    return fail(SOURCE .. ' is missing. Use the plugin from inside the repository, not a copy of its folder.')
  end
  -- Named after its source, so that an update never meets an old parser.
  local library = vim.fs.joinpath(vim.fn.stdpath('cache'), 'fpcl', vim.fn.sha256(file:read('*a')):sub(1, 16) .. '.so')
  file:close()
  if vim.uv.fs_stat(library) then
    load(library)
  else
    build(library)
  end
end

--- Highlights a buffer, now or as soon as the parser is built.
---@param buffer integer
function M.attach(buffer)
  if M.state == 'loaded' then
    start(buffer)
  else
    M.prepare()
  end
end

--- Neovim's own function would remember that the buffer had no parser.
---@return string
function M.foldexpr()
  return M.state == 'loaded' and vim.treesitter.foldexpr() or '0'
end

return M
