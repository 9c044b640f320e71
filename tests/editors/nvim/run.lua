-- Runs each case in a fresh Neovim with the plugin, the real `sra` and the real provers.
-- Usage: SRA=BINARY nvim --clean -l run.lua [WORDS], from the repository's root.

local repo = assert(vim.uv.cwd())
local here = repo .. '/tests/editors/nvim'
package.path = here .. '/?.lua;' .. package.path

local suites = { 'verification', 'panes', 'commands', 'setup' }
local binary = assert(vim.env.SRA, 'set SRA to the sra binary')
local scratch = vim.fn.tempname()

-- Most of a case is waiting.
local at_once = 4

--- Starts a case. `finish` gets whether it passed, and else the problem.
local function start(suite, index, finish)
  -- The name is there to catch faults in quoting and in URIs.
  local folder = ('%s/%s %d é%%#'):format(scratch, suite, index)
  vim.fn.mkdir(folder, 'p')
  local outcome = folder .. '.outcome'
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
    on_exit = function(_, code)
      local problem = vim.uv.fs_stat(outcome) and table.concat(vim.fn.readfile(outcome), '\n')
      finish(problem == '', problem or ('Neovim ended with %d before the case did'):format(code))
    end,
    env = {
      PATH = vim.fs.dirname(binary) .. ':' .. vim.env.PATH,
      LUA_PATH = package.path,
      SRA_REPO = repo,
      SRA_CACHE_DIR = scratch .. '/answers',
      SRA_NO_INFER = '1',
      XDG_CACHE_HOME = scratch .. '/cache',
      XDG_STATE_HOME = scratch .. '/state',
    },
  })
  vim.rpcnotify(channel, 'nvim_exec_lua', 'require("editor").run(...)', { suite, index, outcome })
end

local counts, running = { [true] = 0, [false] = 0 }, 0
local function wait_until_running(most)
  assert(vim.wait(30 * 60 * 1000, function()
    return running <= most
  end, 10), 'a case hangs')
end

for _, suite in ipairs(suites) do
  for index, case in ipairs(require(suite)) do
    if case[1]:find(arg[1] or '', 1, true) then
      wait_until_running(at_once - 1)
      running = running + 1
      start(suite, index, function(passed, problem)
        running, counts[passed] = running - 1, counts[passed] + 1
        io.write(passed and 'ok     ' or 'FAILED ', case[1], '\n', passed and '' or problem .. '\n')
        io.flush()
      end)
    end
  end
end
wait_until_running(0)
io.write(('nvim: %d passed, %d failed\n'):format(counts[true], counts[false]))
vim.cmd.cquit({ count = (counts[false] == 0 and counts[true] > 0) and 0 or 1 })
