vim.filetype.add({ extension = { fpcl = 'fpcl' } })
