local editor = require('editor')

local function hints()
  return vim.tbl_map(function(hint)
    local label = hint.inlay_hint.label
    return ('%d %s'):format(hint.inlay_hint.position.line + 1, type(label) == 'string' and label or label[1].value)
  end, vim.lsp.inlay_hint.get({ bufnr = 0 }))
end

vim.lsp.config('fpcl', { settings = { fpcl = { inlayHints = { values = false } } } })
editor.open('a.fpcl', 'port p, q\nlet any = p | q\nlet spelled = p or q or (p + q)\neval any at { {p} }')
editor.eventually(function()
  editor.same(hints(), { '3 ≡ any' })
end)
assert(vim.lsp.inlay_hint.is_enabled({ bufnr = 0 }))
