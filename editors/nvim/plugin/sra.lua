if vim.g.loaded_sra then
  return
end
vim.g.loaded_sra = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('sra: the plugin needs Neovim 0.11 or later.', vim.log.levels.ERROR)
  return
end

vim.api.nvim_create_user_command('Sra', function(command)
  require('sra.commands').run(command.fargs)
end, {
  nargs = '+',
  desc = 'Verify, explain and export SRA models',
  complete = function(_, line, column)
    return require('sra.commands').complete(line:sub(1, column))
  end,
})

-- Not `on_attach` in lsp/sra.lua, which a user's own would replace.
vim.api.nvim_create_autocmd({ 'LspAttach', 'LspDetach' }, {
  group = vim.api.nvim_create_augroup('sra', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if not client or client.name ~= 'sra' then
      return
    elseif event.event == 'LspAttach' then
      require('sra.server').add_root(client, event.buf)
      require('sra.signs').watch(event.buf)
      require('sra.lenses').take_over(client)
    else
      require('sra.signs').clear(event.buf)
    end
  end,
})

vim.lsp.enable('sra')
