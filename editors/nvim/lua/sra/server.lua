--- The language server: finding it, restarting it, its settings, and requests to it.
local M = {}

M.how_to_get = 'Install it with `cargo install --locked --path .` in the sra source folder, or see :help sra-program.'

--- @param message string
--- @param level? integer
function M.tell(message, level)
  vim.notify('sra: ' .. message, level or vim.log.levels.INFO)
end

--- `sra` on PATH, else in cargo's folder, which an editor started from the desktop often lacks.
--- @return string
function M.default_program()
  local installed = vim.fs.joinpath(vim.env.CARGO_HOME or vim.fs.normalize('~/.cargo'), 'bin', 'sra')
  return vim.fn.executable('sra') == 0 and vim.fn.executable(installed) == 1 and installed or 'sra'
end

--- The program as the user has configured it.
--- @return string
function M.program()
  local cmd = vim.lsp.config.sra.cmd
  return type(cmd) == 'table' and cmd[1] or M.default_program()
end

--- @return string? problem why the program cannot be run
function M.missing()
  if vim.fn.executable(M.program()) == 0 then
    return ('cannot find the program `%s`.'):format(M.program())
  end
end

--- Neovim itself only logs that a server is missing.
function M.warn_if_missing()
  vim.schedule(function()
    local problem = vim.lsp.config.sra and M.missing()
    if problem then
      vim.notify_once(('sra: %s %s'):format(problem, M.how_to_get), vim.log.levels.WARN)
    end
  end)
end

--- @return vim.lsp.Client?
function M.client()
  return vim.iter(vim.lsp.get_clients({ name = 'sra' })):find(function(client)
    return not client:is_stopped()
  end)
end

--- The folder in which the server looks for the models that import a file.
--- @param buf integer
--- @return string
function M.root(buf)
  return vim.fs.root(buf, '.git') or vim.fs.dirname(vim.api.nvim_buf_get_name(buf))
end

--- @param client vim.lsp.Client
--- @param buf integer
function M.add_root(client, buf)
  local root = M.root(buf)
  local folder = { uri = vim.uri_from_fname(root), name = root }
  client.workspace_folders = client.workspace_folders or {}
  for _, known in ipairs(client.workspace_folders) do
    if known.uri == folder.uri then
      return
    end
  end
  table.insert(client.workspace_folders, folder)
  client:notify('workspace/didChangeWorkspaceFolders', { event = { added = { folder }, removed = {} } })
end

--- Sends a request. A failure goes to `on_error`, by default to the user.
--- @param method string
--- @param params table
--- @param on_result? fun(result: any)
--- @param on_error? fun(message: string)
function M.request(method, params, on_result, on_error)
  on_error = on_error or function(message)
    M.tell(message, vim.log.levels.ERROR)
  end
  local client = M.client()
  if not client then
    return on_error('the server is not running. See :checkhealth sra.')
  end
  -- Neovim sends the pending edits of the request's buffer first, so that must be the model, not a pane.
  local uri = params.uri or vim.tbl_get(params, 'arguments', 1, 'uri')
  client:request(method, params, function(err, result)
    if err then
      on_error(err.message)
    elseif on_result then
      on_result(result)
    end
  end, uri and vim.uri_to_bufnr(uri))
end

--- Changes a setting, for the running server and for any later one.
--- @param key string
--- @param value string|number|boolean
function M.set(key, value)
  local settings = { sra = { [key] = value } }
  vim.lsp.config('sra', { settings = settings })
  local client = M.client()
  if client then
    client.settings = vim.tbl_deep_extend('force', client.settings, settings)
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  end
end

--- @return boolean refused
local function refuse_if_missing()
  local problem = M.missing()
  if problem then
    M.tell(('%s %s'):format(problem, M.how_to_get), vim.log.levels.ERROR)
  end
  return problem ~= nil
end

function M.restart()
  if refuse_if_missing() then
    return
  end
  -- The old client clears the signs as it leaves, so it must be gone before the new one sets any.
  for _, force in ipairs({ false, true }) do
    for _, client in ipairs(vim.lsp.get_clients({ name = 'sra' })) do
      client:stop(force)
    end
    vim.wait(2000, function()
      return #vim.lsp.get_clients({ name = 'sra' }) == 0
    end, 10)
  end
  vim.lsp.enable('sra')
  -- Up to Neovim 0.11.1, that leaves the open buffers alone.
  vim.cmd.doautoall('nvim.lsp.enable FileType')
end

--- Runs `sra setup` in a terminal, where it can ask for a password, and then restarts the server.
function M.install_provers()
  if not refuse_if_missing() then
    vim.cmd('botright 12new')
    vim.fn.jobstart({ M.program(), 'setup' }, { term = true, on_exit = vim.schedule_wrap(M.restart) })
  end
end

return M
