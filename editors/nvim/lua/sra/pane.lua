--- Obligations, contracts, runs, lemmas and diagrams, in a read-only split that follows the model.
local server = require('sra.server')

local M = {}

--- @alias sra.DocumentKind 'obligation'|'contract'|'run'|'lemmas'|'diagrams'

--- @class sra.Target
--- @field uri string
--- @field position? lsp.Position
--- @field subject? string

local window_options = { wrap = true, linebreak = true, breakindent = true, number = false, signcolumn = 'no' }

--- @param buf integer
--- @param text string
local function fill(buf, text)
  local lines = vim.split((text:gsub('\r?\n$', '')), '\r?\n')
  if not vim.deep_equal(lines, vim.api.nvim_buf_get_lines(buf, 0, -1, false)) then
    vim.bo[buf].modifiable = true
    vim.api.nvim_buf_set_lines(buf, 0, -1, false, lines)
    vim.bo[buf].modifiable = false
  end
end

--- Puts the pane's name, and why it is out of date if it is, above its windows.
--- @param buf integer
--- @param problem? string
local function label(buf, problem)
  local text = problem and 'Out of date: ' .. problem or vim.fs.basename(vim.api.nvim_buf_get_name(buf))
  for _, win in ipairs(vim.fn.win_findbuf(buf)) do
    vim.wo[win][0].winbar = (problem and '%#WarningMsg#' or '') .. text:gsub('%%', '%%%%'):gsub('%s+', ' ') .. '%<'
  end
end

--- Asks for the text anew whenever the model's status has changed and come to rest.
--- @param buf integer
--- @param request sra.Target
local function follow(buf, request)
  local turn = 0
  local function refresh()
    turn = turn + 1
    local mine = turn
    local function wanted()
      return mine == turn and vim.api.nvim_buf_is_valid(buf)
    end
    local function on_document(document)
      if wanted() then
        fill(buf, document.text)
        label(buf)
      end
    end
    local function on_problem(problem)
      if wanted() then
        label(buf, problem)
      end
    end
    vim.defer_fn(function()
      if wanted() then
        server.request('sra/document', request, on_document, on_problem)
      end
    end, 200)
  end
  vim.api.nvim_create_autocmd('User', {
    pattern = 'SraStatus',
    callback = function(event)
      if not vim.api.nvim_buf_is_valid(buf) then
        return true
      elseif event.data.buf == vim.uri_to_bufnr(request.uri) then
        refresh()
      end
    end,
  })
end

--- The pane that this tab page has already, else a new one: beside the model if there is room.
--- @param buf integer
--- @return integer window
local function open(buf)
  for _, win in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
    if vim.b[vim.api.nvim_win_get_buf(win)].sra_model then
      vim.api.nvim_win_set_buf(win, buf)
      return win
    end
  end
  return vim.api.nvim_open_win(buf, false, { split = vim.api.nvim_win_get_width(0) >= 140 and 'right' or 'below' })
end

--- @param kind sra.DocumentKind
--- @param target sra.Target
function M.show(kind, target)
  server.request('sra/document', vim.tbl_extend('force', target, { kind = kind }), function(document)
    local buf = vim.api.nvim_create_buf(false, true)
    vim.bo[buf].bufhidden = 'wipe'
    -- The text quotes the model's comments, which must not set options.
    vim.bo[buf].modeline = false
    vim.b[buf].sra_model = target.uri
    fill(buf, document.text)
    local win = open(buf)
    vim.api.nvim_buf_set_name(buf, ('sra://%d/%s'):format(buf, document.name))
    for option, value in pairs(window_options) do
      vim.wo[win][0][option] = value
    end
    vim.api.nvim_win_call(win, function()
      vim.bo[buf].filetype = document.languageId == 'plaintext' and 'text' or document.languageId
    end)
    if document.languageId == 'dafny' and #vim.api.nvim_get_runtime_file('syntax/dafny.*', false) == 0 then
      vim.bo[buf].syntax = 'sra_dafny'
    elseif kind == 'run' then
      vim.bo[buf].syntax = 'sra_run'
    end
    vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buf, desc = 'Close the pane' })
    label(buf)
    follow(buf, { uri = target.uri, subject = document.subject, kind = kind })
  end)
end

return M
