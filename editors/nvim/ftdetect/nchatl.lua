vim.filetype.add({ extension = { nchatl = 'nchatl' } })
