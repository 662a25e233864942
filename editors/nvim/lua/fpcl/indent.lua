-- Indents by the grammar's indents.scm, for which Neovim has no reader of its own.
local M = {}

local KEEP = -1
local STATEMENTS = { 'algebra', 'assert', 'config', 'const', 'eval', 'import', 'let', 'port', 'set' }

---@param line integer
---@return boolean
local function begins_statement(line)
  return vim.list_contains(STATEMENTS, vim.fn.getline(line):match('^%s*(%l+)%f[%s%z]'))
end

---@param line integer
---@return string
local function code_of(line)
  return vim.trim((vim.fn.getline(line):gsub('\\["\\]', ''):gsub('"[^"]*"', '""'):gsub('//.*', '')))
end

--- A statement that is still being typed has no tree to go by, so this goes by its brackets.
---@param line integer
---@return integer
local function by_brackets(line)
  local step = code_of(line):match('^[)}]') and 0 or vim.fn.shiftwidth()
  local closed = 0
  for above = line - 1, 1, -1 do
    for bracket in code_of(above):reverse():gmatch('[(){}]') do
      closed = closed + (bracket:match('[)}]') and 1 or -1)
      if closed < 0 then
        return vim.fn.indent(above) + step
      end
    end
    if begins_statement(above) then
      return step
    end
  end
  return 0
end

--- The innermost node that indents the line, and whether the line begins by closing it.
---@param root TSNode
---@param row integer
---@param column integer
---@return TSNode?, boolean
local function enclosing(root, row, column)
  local query = assert(vim.treesitter.query.get('fpcl', 'indents'))
  local innermost, closes = nil, false
  for id, node in query:iter_captures(root, 0, row, row + 1) do
    local start_row, start_column = node:start()
    if query.captures[id] == 'indent.begin' and start_row < row then
      innermost = node
    elseif query.captures[id] == 'indent.branch' and start_row == row and start_column == column then
      closes = true
    end
  end
  return innermost, closes
end

---@param root TSNode
---@param line integer
---@return boolean
local function follows_unfinished_statement(root, line)
  local above = line - 1
  while above > 0 and code_of(above) == '' do
    above = above - 1
  end
  for node in root:iter_children() do
    if node:start() < above and node:end_() >= above - 1 and node:has_error() then
      return true
    end
  end
  return false
end

--- For 'indentexpr'.
---@param line integer
---@return integer
function M.of_line(line)
  if require('fpcl.parser').state ~= 'loaded' then
    return KEEP
  end
  if begins_statement(line) then
    return 0
  end
  local root = assert(vim.treesitter.get_parser(0, 'fpcl')):parse()[1]:root()
  if follows_unfinished_statement(root, line) then
    return by_brackets(line)
  end
  local node, closes = enclosing(root, line - 1, #vim.fn.getline(line):match('^%s*'))
  if not node then
    -- Code that is no part of a statement yet, such as a lone `or`, goes on with the one above.
    return code_of(line) == '' and 0 or by_brackets(line)
  end
  return vim.fn.indent(node:start() + 1) + (closes and 0 or vim.fn.shiftwidth())
end

return M
