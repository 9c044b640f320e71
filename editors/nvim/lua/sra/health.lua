--- :checkhealth sra
local server = require('sra.server')
local treesitter = require('sra.treesitter')

local M = {}

--- Runs `sra doctor` with the provers that the server is set to use.
local function check_provers()
  vim.health.start('Provers')
  local settings = vim.tbl_get(vim.lsp.config.sra, 'settings', 'sra') or {}
  local env = {}
  for key, variable in pairs({ z3Path = 'SRA_Z3', dafnyPath = 'SRA_DAFNY' }) do
    if type(settings[key]) == 'string' and settings[key] ~= '' then
      env[variable] = vim.fs.normalize(settings[key], { expand_env = false })
    end
  end
  local doctor = vim.system({ server.program(), 'doctor', '--format', 'json' }, { text = true, env = env }):wait(120000)
  local readable, report = pcall(vim.json.decode, doctor.stdout, { luanil = { object = true } })
  if not readable then
    return vim.health.error('`sra doctor` gave no report. ' .. (doctor.stderr or ''))
  end
  for _, check in ipairs(report.checks) do
    local say = ({ ok = vim.health.ok, warning = vim.health.warn })[check.status] or vim.health.error
    local found = check.name .. (check.version and ' ' .. check.version or '') .. (check.path and ' at ' .. check.path or '')
    say(check.message and ('%s: %s'):format(found, check.message) or found, check.help)
  end
end

local function check_server()
  vim.health.start('Language server')
  local problem = server.missing()
  if problem then
    return vim.health.error(problem, server.how_to_get)
  end
  local version = vim.system({ server.program(), '--version' }, { text = true }):wait(30000)
  if not (version.stdout or ''):match('^sra %d') then
    return vim.health.error(('%s is some other program.'):format(vim.fn.exepath(server.program())), server.how_to_get)
  end
  vim.health.ok(('%s at %s'):format(vim.trim(version.stdout), vim.fn.exepath(server.program())))
  if server.client() then
    vim.health.ok('It is running.')
  else
    vim.health.info('It is not running. It starts when a .sra file is opened; its log is ' .. vim.lsp.log.get_filename())
  end
  check_provers()
end

local function check_highlighting()
  vim.health.start('Highlighting')
  treesitter.prepare()
  vim.wait(60000, function()
    return treesitter.state ~= 'building'
  end)
  if treesitter.state == 'ready' then
    vim.health.ok('The tree-sitter parser is built and loaded.')
  else
    vim.health.warn('No tree-sitter parser: ' .. (treesitter.problem or 'it is still being built.'), 'Simpler highlighting is used instead.')
  end
end

function M.check()
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('The plugin needs Neovim 0.11 or later.')
  end
  check_server()
  check_highlighting()
end

return M
