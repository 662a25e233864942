-- Opens the full forms of a formula in a read-only window.
local M = {}

--- The one buffer for forms, which is wiped when its window closes.
---@type integer?
local buffer

---@param forms { name: string, content: string }
local function open(forms)
  if not (buffer and vim.api.nvim_buf_is_valid(buffer)) then
    buffer = vim.api.nvim_create_buf(false, true)
    vim.bo[buffer].bufhidden = 'wipe'
  end
  vim.api.nvim_buf_set_name(buffer, 'fpcl-forms://' .. forms.name)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(forms.content, '\n', { trimempty = true }))
  vim.bo[buffer].modifiable = false

  local window = vim.fn.win_findbuf(buffer)[1] or vim.api.nvim_open_win(buffer, false, { split = 'below' })
  vim.api.nvim_set_current_win(window)
  vim.api.nvim_win_set_cursor(window, { 1, 0 })
  vim.bo[buffer].filetype = 'fpcl'
end

--- Runs the command of the code action "Show the full forms".
---@param command lsp.Command
---@param context { client_id: integer, bufnr: integer }
function M.show(command, context)
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  client:request('fpcl/forms', command.arguments[1], function(fault, forms)
    if forms then
      open(forms)
    else
      vim.notify('fpcl: ' .. (fault and fault.message or 'there is no formula here any more'), vim.log.levels.WARN)
    end
  end, context.bufnr)
end

return M
