vim.filetype.add({ extension = { fpcl = 'fpcl' }, pattern = { ['.*%.[Ff][Pp][Cc][Ll]'] = 'fpcl' } })
