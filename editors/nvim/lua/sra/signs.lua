--- A sign and a label for each claim. A verdict holds only for the text that it was reached on.
local M = {}

--- @alias sra.Verdict 'proved'|'failed'|'violated'|'blocked'|'unknown'|'running'|'stale'

--- @class sra.Claim
--- @field name string
--- @field nameRange lsp.Range
--- @field status sra.Verdict
--- @field label string
--- @field subject string
--- @field hasRun boolean

--- @class sra.Status
--- @field uri string
--- @field version integer
--- @field sources? { uri: string, version?: integer|vim.NIL }[]
--- @field state 'invalid'|'fragment'|'stale'|'running'|'done'
--- @field summary string
--- @field ok boolean
--- @field claims sra.Claim[]

--- @type table<sra.Verdict, { sign: string, group: string, link: string }>
local looks = {
  proved = { sign = '✓', group = 'SraProved', link = 'DiagnosticOk' },
  failed = { sign = '✗', group = 'SraFailed', link = 'DiagnosticError' },
  violated = { sign = '✗!', group = 'SraViolated', link = 'DiagnosticError' },
  blocked = { sign = '⊘', group = 'SraBlocked', link = 'DiagnosticWarn' },
  unknown = { sign = '?', group = 'SraUnknown', link = 'DiagnosticWarn' },
  running = { sign = '…', group = 'SraRunning', link = 'DiagnosticInfo' },
  stale = { sign = '○', group = 'SraStale', link = 'Comment' },
}
for _, look in pairs(looks) do
  vim.api.nvim_set_hl(0, look.group, { link = look.link, default = true })
end
vim.api.nvim_set_hl(0, 'SraLabel', { link = 'Comment', default = true })

local namespace = vim.api.nvim_create_namespace('sra.signs')
local stale = 'not verified'
local statuses = {} --- @type table<integer, sra.Status>
local watched = {} --- @type table<integer, true>

--- @param buf integer
--- @param claims sra.Claim[]
local function draw(buf, claims)
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  for index, claim in ipairs(claims) do
    local look = looks[claim.status] or looks.unknown
    -- A label starts with a symbol, for which the sign stands here.
    local words = claim.label:gsub('^%W+', '')
    vim.api.nvim_buf_set_extmark(buf, namespace, claim.nameRange.start.line, 0, {
      id = index,
      sign_text = look.sign,
      sign_hl_group = look.group,
      -- Diagnostics have 10 to 13. A proof must hide neither those nor another claim on its line.
      priority = claim.status == 'proved' and 9 or 20,
      virt_text = vim.g.sra_labels ~= false and { { ' ' .. words, 'SraLabel' } } or nil,
      hl_mode = 'combine',
      strict = false,
    })
  end
end

--- @param buf integer
local function announce(buf)
  vim.schedule(function()
    vim.api.nvim_exec_autocmds('User', { pattern = 'SraStatus', modeline = false, data = { buf = buf } })
    vim.cmd.redrawstatus({ bang = true })
  end)
end

--- @param buf integer
--- @param status sra.Status
local function show(buf, status)
  statuses[buf] = status
  draw(buf, status.claims)
  announce(buf)
end

--- @param buf integer
local function withdraw(buf)
  local status = vim.deepcopy(statuses[buf])
  status.state, status.summary, status.ok = 'stale', stale, false
  for index, claim in ipairs(status.claims) do
    local line = vim.api.nvim_buf_get_extmark_by_id(buf, namespace, index, {})[1] or claim.nameRange.start.line
    local start = { line = line, character = 0 }
    claim.nameRange = { start = start, ['end'] = start }
    claim.status, claim.label, claim.hasRun = 'stale', '○ ' .. stale, false
  end
  show(buf, status)
end

--- Withdraws the verdicts that rest on a buffer, without waiting for the server to hear of the edit.
--- @param edited integer
local function on_edit(edited)
  local name = vim.api.nvim_buf_get_name(edited)
  for buf, status in pairs(statuses) do
    local rests_on_it = buf == edited
      or vim.iter(status.sources or {}):any(function(source)
        return vim.fs.normalize(vim.uri_to_fname(source.uri)) == vim.fs.normalize(name)
      end)
    if rests_on_it and not (status.state == 'stale' and status.summary == stale) then
      withdraw(buf)
    end
  end
end

--- @param buf integer
function M.watch(buf)
  watched[buf] = watched[buf]
    or vim.api.nvim_buf_attach(buf, false, {
      on_lines = function()
        on_edit(buf)
      end,
      on_reload = function()
        on_edit(buf)
      end,
      on_detach = function()
        watched[buf], statuses[buf] = nil, nil
      end,
    })
    or nil
end

--- Whether the user has typed on since this version. A newer status is then on its way.
--- @param document { uri: string, version?: integer|vim.NIL }
--- @return boolean
local function is_outdated(document)
  return type(document.version) == 'number'
    and document.version ~= vim.lsp.util.buf_versions[vim.uri_to_bufnr(document.uri)]
end

--- @param status sra.Status
function M.update(status)
  local buf = vim.uri_to_bufnr(status.uri)
  if vim.api.nvim_buf_is_loaded(buf) and not is_outdated(status) and not vim.iter(status.sources or {}):any(is_outdated) then
    M.watch(buf)
    show(buf, status)
  end
end

--- @param buf integer
function M.clear(buf)
  statuses[buf] = nil
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  announce(buf)
end

--- @param buf integer
--- @return sra.Status?
function M.status(buf)
  return statuses[buf]
end

return M
