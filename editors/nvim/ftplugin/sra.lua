if vim.b.did_ftplugin or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,:///,://'
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = -1
vim.bo.indentexpr = "v:lua.require'sra.indent'.of_line(v:lnum)"
vim.bo.indentkeys = '0},0),0],0=leadsto,0=within,0=decreases,!^F,o,O'
vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop< indentexpr< indentkeys<'
  .. ' | call v:lua.vim.treesitter.stop()'

-- Neovim would colour an event like a type. In SRA it is a field.
vim.api.nvim_set_hl(0, '@lsp.type.event.sra', { link = '@property', default = true })

require('sra.treesitter').highlight(vim.api.nvim_get_current_buf())
require('sra.server').warn_if_missing()
