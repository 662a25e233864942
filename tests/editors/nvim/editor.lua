-- What the scenarios share: keys go in, and what a user would see comes out.
local M = {}

--- Calls `attempt` until it no longer fails.
function M.eventually(attempt)
  local ok, fault
  vim.wait(tonumber(vim.env.FPCL_PATIENCE_MS), function()
    ok, fault = pcall(attempt)
    return ok
  end, 50)
  assert(ok, fault)
end

function M.same(actual, expected)
  assert(vim.deep_equal(actual, expected), ('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)))
end

function M.matches(text, pattern)
  assert(text:find(pattern), ('expected %s in:\n%s'):format(pattern, text))
end

function M.open(name, text)
  vim.fn.writefile(vim.split(text, '\n'), name)
  vim.cmd.edit(vim.fn.fnameescape(name))
end

function M.wait_for_server()
  M.eventually(function()
    assert(vim.lsp.get_clients({ name = 'fpcl', bufnr = 0 })[1], 'no server is attached')
  end)
end

function M.wait_for_parser()
  M.eventually(function()
    assert(vim.treesitter.highlighter.active[vim.api.nvim_get_current_buf()], 'nothing is highlighted')
  end)
end

--- From now on, every menu is answered with its first item that matches `pattern`.
---@param pattern string
function M.chooses(pattern)
  vim.ui.select = function(items, options, choose)
    choose(vim.iter(items):find(function(item)
      return options.format_item(item):find(pattern)
    end))
  end
end

function M.type(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'mtx', false)
end

function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), '\n')
end

function M.becomes(text, buffer)
  M.eventually(function()
    M.same(M.text(buffer), text)
  end)
end

function M.health()
  vim.cmd.checkhealth('fpcl')
  return M.text()
end

return M
