vim.filetype.add({ extension = { sra = 'sra' } })
