local server = require('sra.server')

--- Runs the command of a code action or lens in a split, where the server would open a file.
--- @param kind sra.DocumentKind
local function in_split(kind)
  return function(command)
    require('sra.pane').show(kind, command.arguments[1])
  end
end

--- @type vim.lsp.Config
return {
  cmd = { server.default_program(), 'lsp' },
  filetypes = { 'sra' },
  root_dir = function(buf, on_dir)
    on_dir(server.root(buf))
  end,
  -- One server for all buffers: it sees every unsaved import, and bounds the number of provers.
  reuse_client = function(client, config)
    return client.name == config.name and not client:is_stopped()
  end,
  settings = { sra = vim.empty_dict() },
  before_init = function(params, config)
    params.initializationOptions = config.settings
  end,
  handlers = {
    ['sra/status'] = function(_, status)
      require('sra.signs').update(status)
    end,
  },
  commands = {
    ['sra.showObligation'] = in_split('obligation'),
    ['sra.showContract'] = in_split('contract'),
    ['sra.showRun'] = in_split('run'),
    ['sra.showLemmas'] = in_split('lemmas'),
    ['sra.showDiagrams'] = in_split('diagrams'),
  },
}
