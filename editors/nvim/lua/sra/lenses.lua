--- Code lenses, for those who turn them on. They are made here from the status, since the server
--- could not withdraw its own while it hangs.
local signs = require('sra.signs')

local M = {}

local asked = {} --- @type table<integer, true>
local taken = {} --- @type table<integer, true>

--- @param buf integer
--- @return lsp.CodeLens[]
local function lenses(buf)
  local status = signs.status(buf)
  return vim.tbl_map(function(claim)
    local command = claim.status == 'stale' and 'sra.verify' or claim.hasRun and 'sra.showRun' or 'sra.showObligation'
    local target = { uri = vim.uri_from_bufnr(buf), subject = claim.subject }
    return { range = claim.nameRange, command = { title = claim.label, command = command, arguments = { target } } }
  end, status and status.claims or {})
end

--- @param client vim.lsp.Client
--- @param buf integer
local function refresh(client, buf)
  -- A Neovim that has this handler keeps its lenses up to date through it.
  local method = 'workspace/codeLens/refresh'
  if vim.lsp.handlers[method] then
    vim.lsp.handlers[method](nil, nil, { method = method, client_id = client.id })
  else
    vim.lsp.codelens.refresh({ bufnr = buf })
  end
end

--- Answers a client's requests for lenses in the server's place, and keeps them up to date.
--- @param client vim.lsp.Client
function M.take_over(client)
  if taken[client.id] then
    return
  end
  taken[client.id] = true
  local request = client.request
  function client:request(method, params, handler, ...)
    if method ~= 'textDocument/codeLens' or not handler then
      return request(self, method, params, handler, ...)
    end
    local buf = vim.uri_to_bufnr(params.textDocument.uri)
    asked[buf] = true
    vim.schedule(function()
      local version = vim.lsp.util.buf_versions[buf]
      handler(nil, lenses(buf), { method = method, client_id = self.id, bufnr = buf, params = params, version = version })
    end)
    -- No request to the server has this id.
    return true, 0
  end
  vim.api.nvim_create_autocmd('User', {
    pattern = 'SraStatus',
    group = vim.api.nvim_create_augroup('sra.lenses', {}),
    callback = function(event)
      if asked[event.data.buf] and vim.lsp.buf_is_attached(event.data.buf, client.id) then
        refresh(client, event.data.buf)
      end
    end,
  })
end

return M
