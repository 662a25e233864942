-- Neovim 0.11 keeps the related places of a diagnostic, but offers no way to reach them.
local M = {}

--- Fills the location list with the related places of the cursor line's diagnostics, and goes to the first.
function M.list()
  local client = vim.lsp.get_clients({ name = 'fpcl', bufnr = 0 })[1]
  local items = {}
  for _, diagnostic in ipairs(client and vim.diagnostic.get(0, { lnum = vim.fn.line('.') - 1 }) or {}) do
    for _, related in ipairs(vim.tbl_get(diagnostic, 'user_data', 'lsp', 'relatedInformation') or {}) do
      local item = vim.lsp.util.locations_to_items({ related.location }, client.offset_encoding)[1]
      item.text = related.message
      table.insert(items, item)
    end
  end
  if #items == 0 then
    vim.notify('fpcl: no diagnostic on this line has related places')
    return
  end
  vim.fn.setloclist(0, {}, ' ', { title = 'fpcl: related places', items = items })
  vim.cmd.lfirst()
end

return M
