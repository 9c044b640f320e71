--- The subcommands of :Sra.
local server = require('sra.server')

local M = {}

local formats = { 'c', 'sysml', 'mermaid', 'dafny', 'smt' }

--- The settings, each with the values to offer. The server checks the values.
--- @type table<string, string[]>
local settings = {
  verifyOn = { 'type', 'save', 'manual' },
  provers = { 'auto', 'z3', 'dafny', 'both', 'none' },
  infer = { 'off', 'usual', 'longer' },
  budget = {},
  timeout = {},
  jobs = {},
  cache = { 'true', 'false' },
  z3Path = {},
  dafnyPath = {},
}

--- @param message string
local function refuse(message)
  error({ message = message })
end

--- @param names table<string, any>
--- @return string[]
local function sorted_keys(names)
  local keys = vim.tbl_keys(names)
  table.sort(keys)
  return keys
end

--- The current model, or in a pane the one that it shows.
--- @return sra.Target
local function model()
  if vim.b.sra_model then
    return { uri = vim.b.sra_model }
  elseif vim.bo.filetype ~= 'sra' then
    refuse('this buffer is not an SRA model.')
  end
  return { uri = vim.uri_from_bufnr(0) }
end

--- @return sra.Target
local function cursor()
  local target, client = model(), server.client()
  if client and not vim.b.sra_model then
    target.position = vim.lsp.util.make_position_params(0, client.offset_encoding).position
  end
  return target
end

--- @param command string
--- @param argument? table
--- @param on_result? fun(result: any)
local function execute(command, argument, on_result)
  server.request('workspace/executeCommand', { command = command, arguments = { argument } }, on_result)
end

--- @param kind sra.DocumentKind
--- @param target fun(): sra.Target
local function pane(kind, target)
  return function()
    require('sra.pane').show(kind, target())
  end
end

--- @type table<string, fun(...: string)>
local commands = {
  obligation = pane('obligation', cursor),
  contract = pane('contract', cursor),
  run = pane('run', cursor),
  lemmas = pane('lemmas', cursor),
  diagrams = pane('diagrams', model),
  restart = server.restart,
  setup = server.install_provers,
}

function commands.verify()
  execute('sra.verify', model())
end

function commands.longer()
  execute('sra.searchLonger', model(), function()
    server.tell('searching longer. :Sra cancel stops the search.')
  end)
end

function commands.cancel()
  execute('sra.cancel')
end

function commands.infer()
  execute('sra.inferInvariants', model(), function()
    server.tell('looking for invariants. :Sra cancel stops the search.')
  end)
end

function commands.configuration()
  execute('sra.generateConfiguration', model())
end

function commands.export(format, ...)
  if not vim.list_contains(formats, format) then
    refuse(('export as what? Choose one of: %s.'):format(table.concat(formats, ', ')))
  end
  local folder = table.concat({ ... }, ' ')
  local out = folder ~= '' and vim.fs.abspath(folder) or nil
  execute('sra.export', { uri = model().uri, format = format, out = out, show = false }, function(result)
    local count = #result.files == 1 and '1 file' or #result.files .. ' files'
    server.tell(('exported %s to %s'):format(count, vim.fn.fnamemodify(vim.uri_to_fname(result.folder), ':~:.')))
  end)
end

function commands.set(key, ...)
  if not settings[key] then
    refuse(('set what? Choose one of: %s.'):format(table.concat(sorted_keys(settings), ', ')))
  end
  local text = table.concat({ ... }, ' ')
  if key:match('Path$') then
    server.set(key, text)
  elseif text == '' then
    refuse(('set %s to what?'):format(key))
  elseif text == 'true' or text == 'false' then
    server.set(key, text == 'true')
  else
    server.set(key, text:match('^[%d.]+$') and tonumber(text) or text)
  end
end

--- @param words string[] the subcommand and its arguments
function M.run(words)
  local ok, problem = pcall(function()
    local command = commands[words[1]]
      or refuse(('there is no :Sra %s. Choose one of: %s.'):format(words[1], table.concat(sorted_keys(commands), ', ')))
    command(unpack(words, 2))
  end)
  if not ok then
    server.tell(type(problem) == 'table' and problem.message or problem, vim.log.levels.ERROR)
  end
end

--- @param line string the command line up to the cursor
--- @return string[]
function M.complete(line)
  local words = vim.split((line:gsub('^.-Sra?%s+', '', 1)), '%s+')
  local lead = table.remove(words)
  local choices = {}
  if #words == 0 then
    choices = sorted_keys(commands)
  elseif words[1] == 'export' then
    choices = #words == 1 and formats or vim.fn.getcompletion(lead, 'dir')
  elseif words[1] == 'set' then
    choices = #words == 1 and sorted_keys(settings) or settings[words[2]] or {}
  end
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, lead)
  end, choices)
end

return M
