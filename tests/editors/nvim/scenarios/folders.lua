-- Neovim escapes these folders in a URI otherwise than the server does.
local editor = require('editor')

local FAILING = 'port p\nassert p == not p'
local FOLDERS = { 'é', 'a (1)', 'c++@2' }

local function fails(name)
  editor.eventually(function()
    local buffer = vim.uri_to_bufnr(vim.uri_from_fname(vim.fn.fnamemodify(name, ':p')))
    editor.same(vim.diagnostic.get(buffer)[1].code, 'assertion-failed')
  end)
end

vim.fn.mkdir('.git')
for _, folder in ipairs(FOLDERS) do
  vim.fn.mkdir(folder)
  vim.fn.writefile(vim.split(FAILING, '\n'), folder .. '/a.fpcl')
end
editor.open('start.fpcl', 'port p')

for number, folder in ipairs(FOLDERS) do
  local name, last = folder .. '/a.fpcl', ('𝔃%d.fpcl'):format(number)
  fails(name)
  vim.fn.writefile(vim.split(FAILING, '\n'), last)
  vim.cmd.edit(vim.fn.fnameescape(name))
  -- The new file is checked last, so by then the server has dealt with the opened one.
  fails(last)
  fails(name)
end
