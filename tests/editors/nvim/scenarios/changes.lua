local editor = require('editor')

local function git(...)
  local result = vim.system({ 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', ... }):wait()
  assert(result.code == 0, result.stderr)
end

local function shows(labels)
  editor.eventually(function()
    editor.same(
      vim.tbl_map(function(hint)
        return hint.inlay_hint.label
      end, vim.lsp.inlay_hint.get({ bufnr = 0 })),
      labels
    )
  end)
end

vim.fn.writefile({ 'port p, q, r', 'let both = !(!p | !q)' }, 'a.fpcl')
git('init')
git('add', 'a.fpcl')
git('commit', '--message=Start')
vim.cmd.edit('a.fpcl')
editor.wait_for_server()

editor.type('Gf!Cp & q<Esc>')
shows({ '≡ as committed' })
editor.type('A & r<Esc>')
shows({ 'allows less' })
vim.cmd.write()
git('commit', '--all', '--message=Narrow')
shows({})
