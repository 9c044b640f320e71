--- A sign and a label for each claim. A verdict holds only for the text that it was reached on.
local M = {}

--- @alias sra.Verdict 'proved'|'failed'|'violated'|'blocked'|'unknown'|'running'|'stale'

--- @class sra.Claim
--- @field name string
--- @field nameRange lsp.Range
--- @field status sra.Verdict
--- @field label string

--- @class sra.Status
--- @field uri string
--- @field version integer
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
--- @param line integer
--- @param verdict sra.Verdict
--- @param label string
local function mark(buf, line, verdict, label)
  local look = looks[verdict] or looks.unknown
  vim.api.nvim_buf_set_extmark(buf, namespace, line, 0, {
    sign_text = look.sign,
    sign_hl_group = look.group,
    -- Diagnostics have 10 to 13. A proof must hide neither those nor another claim on its line.
    priority = verdict == 'proved' and 9 or 20,
    virt_text = vim.g.sra_labels ~= false and { { ' ' .. label, 'SraLabel' } } or nil,
    hl_mode = 'combine',
    strict = false,
  })
end

--- @param buf integer
local function announce(buf)
  vim.schedule(function()
    vim.api.nvim_exec_autocmds('User', { pattern = 'SraStatus', modeline = false, data = { buf = buf } })
    vim.cmd.redrawstatus({ bang = true })
  end)
end

--- Withdraws the verdicts at the first edit, without waiting for the server to hear of it.
--- @param buf integer
local function withdraw(buf)
  local status = statuses[buf]
  if not status or status.summary == stale and status.state == 'stale' then
    return
  end
  statuses[buf] = vim.tbl_extend('force', status, { state = 'stale', summary = stale, ok = false, claims = {} })
  local marks = vim.api.nvim_buf_get_extmarks(buf, namespace, 0, -1, {})
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  for _, old in ipairs(marks) do
    mark(buf, old[2], 'stale', stale)
  end
  announce(buf)
end

--- @param buf integer
local function watch(buf)
  watched[buf] = watched[buf]
    or vim.api.nvim_buf_attach(buf, false, {
      on_lines = function()
        withdraw(buf)
      end,
      on_reload = function()
        withdraw(buf)
      end,
      on_detach = function()
        watched[buf], statuses[buf] = nil, nil
      end,
    })
    or nil
end

--- @param status sra.Status
function M.update(status)
  local buf = vim.uri_to_bufnr(status.uri)
  if not vim.api.nvim_buf_is_loaded(buf) or status.version ~= vim.lsp.util.buf_versions[buf] then
    return
  end
  watch(buf)
  statuses[buf] = status
  vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  for _, claim in ipairs(status.claims) do
    -- A label starts with a symbol, for which the sign stands here.
    local words = claim.label:gsub('^%W+', '')
    mark(buf, claim.nameRange.start.line, claim.status, words)
  end
  announce(buf)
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
