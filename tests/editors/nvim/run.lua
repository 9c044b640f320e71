-- Runs each case in a fresh Neovim with the plugin, the real `sra` and the real provers.
-- Usage: SRA=BINARY nvim --clean -l run.lua [WORDS], from the repository's root.

local repo = assert(vim.uv.cwd())
local here = repo .. '/tests/editors/nvim'
package.path = here .. '/?.lua;' .. package.path

local suites = { 'verification', 'panes', 'commands', 'setup' }
local binary = assert(vim.env.SRA, 'set SRA to the sra binary')
local scratch = vim.fn.tempname()

--- @return boolean passed, string? problem
local function run(suite, index)
  -- The name is there to catch faults in quoting and in URIs.
  local folder = ('%s/%s %d é%%#'):format(scratch, suite, index)
  vim.fn.mkdir(folder, 'p')
  local channel = vim.fn.jobstart({
    vim.v.progpath,
    '--clean',
    '--embed',
    '--headless',
    '-n',
    '--cmd',
    ('lua vim.opt.runtimepath:prepend(%q)'):format(repo .. '/editors/nvim'),
  }, {
    rpc = true,
    cwd = folder,
    env = {
      PATH = vim.fs.dirname(binary) .. ':' .. vim.env.PATH,
      LUA_PATH = package.path,
      SRA_REPO = repo,
      SRA_CACHE_DIR = scratch .. '/answers',
      XDG_CACHE_HOME = scratch .. '/cache',
      XDG_STATE_HOME = scratch .. '/state',
    },
  })
  local passed, problem =
    pcall(vim.rpcrequest, channel, 'nvim_exec_lua', 'require("editor").run(...)', { suite, index })
  pcall(vim.rpcnotify, channel, 'nvim_command', 'qall!')
  if vim.fn.jobwait({ channel }, 10000)[1] == -1 then
    vim.fn.jobstop(channel)
  end
  return passed, problem
end

local counts = { [true] = 0, [false] = 0 }
for _, suite in ipairs(suites) do
  for index, case in ipairs(require(suite)) do
    if case[1]:find(arg[1] or '', 1, true) then
      local passed, problem = run(suite, index)
      counts[passed] = counts[passed] + 1
      io.write(passed and 'ok     ' or 'FAILED ', case[1], '\n', passed and '' or problem .. '\n')
      io.flush()
    end
  end
end
io.write(('nvim: %d passed, %d failed\n'):format(counts[true], counts[false]))
vim.cmd.cquit({ count = (counts[false] == 0 and counts[true] > 0) and 0 or 1 })
