-- What the cases do in the Neovim under test, and what they can see of it.
local M = {}

-- How long to wait for anything. Shorten it while working on a test that fails.
local patience = tonumber(vim.env.SRA_TEST_PATIENCE or 120) * 1000
local messages = {}

--- An error in a callback of the plugin fails the case too.
local function run(suite, index)
  vim.o.columns, vim.o.lines = 160, 50
  vim.notify = function(message)
    table.insert(messages, message)
  end
  vim.lsp.config('sra', { settings = { sra = { provers = 'z3' } } })
  local passed, problem = xpcall(require(suite)[index][2], debug.traceback)
  local history = vim.fn.execute('messages')
  assert(passed, ('%s\nnotifications: %s\nmessages: %s'):format(problem, vim.inspect(messages), history))
  assert(not history:find('Error'), history)
end

--- Runs a case and quits. The file `outcome` gets the problem, and is empty if there is none.
function M.run(suite, index, outcome)
  local passed, problem = pcall(run, suite, index)
  vim.fn.writefile(passed and {} or vim.split('failed: ' .. tostring(problem), '\n'), outcome)
  vim.schedule(function()
    vim.cmd('qall!')
  end)
end

function M.equal(actual, expected)
  assert(vim.deep_equal(actual, expected), ('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)))
end

function M.contains(text, part)
  assert(text:find(part, 1, true), ('expected %q in:\n%s'):format(part, text))
  return text
end

--- Waits until `check` raises no error, and returns its result.
function M.eventually(check)
  local passed, result
  vim.wait(patience, function()
    passed, result = pcall(check)
    return passed
  end, 20)
  assert(passed, result)
  return result
end

--- Waits for a notification.
function M.told(part)
  M.eventually(function()
    M.contains(table.concat(messages, '\n'), part)
  end)
end

--- Opens a copy of an example, or a file with these lines.
function M.open(name, lines)
  vim.fn.writefile(lines or vim.fn.readfile(vim.env.SRA_REPO .. '/examples/' .. name), name)
  vim.cmd.edit(name)
end

function M.text(buf)
  return table.concat(vim.api.nvim_buf_get_lines(buf or 0, 0, -1, false), '\n')
end

--- Puts the cursor on the last letter of the first occurrence of `text`, and returns its line from 0.
function M.go_to(text)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  assert(vim.fn.search('\\V\\C' .. text, 'ceW') > 0, 'no ' .. text)
  return vim.fn.line('.') - 1
end

function M.type(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'tx', false)
end

--- @return { line: integer, group: string, label: string }[]
function M.signs(buf)
  local namespace = vim.api.nvim_create_namespace('sra.signs')
  return vim.tbl_map(function(mark)
    return { line = mark[2], group = mark[4].sign_hl_group, label = vim.trim(mark[4].virt_text[1][1]) }
  end, vim.api.nvim_buf_get_extmarks(buf or 0, namespace, 0, -1, { details = true }))
end

--- How many signs there are of each highlight group.
function M.tally(buf)
  local counts = {}
  for _, sign in ipairs(M.signs(buf)) do
    counts[sign.group] = (counts[sign.group] or 0) + 1
  end
  return counts
end

function M.await_signs(counts, buf)
  M.eventually(function()
    M.equal(M.tally(buf), counts)
  end)
end

function M.open_proved_robot()
  M.open('robot.sra')
  M.await_signs({ SraProved = 8 })
end

--- Deletes `halt`, and waits until the property is shown to be violated.
function M.break_robot()
  M.go_to('transition halt')
  M.type('dd:write<CR>')
  M.eventually(function()
    M.equal(M.signs()[1].group, 'SraViolated')
  end)
end

function M.client()
  return assert(vim.lsp.get_clients({ name = 'sra' })[1], 'no server')
end

--- The code lenses on the screen.
function M.lenses(buf)
  local namespace = vim.api.nvim_create_namespace('nvim.lsp.codelens:' .. M.client().id)
  return vim.tbl_map(function(mark)
    return mark[4].virt_text[1][1]
  end, vim.api.nvim_buf_get_extmarks(buf, namespace, 0, -1, { details = true }))
end

function M.while_server_hangs(action)
  local pid = assert(vim.iter(vim.api.nvim_get_proc_children(vim.fn.getpid())):find(function(child)
    return vim.api.nvim_get_proc(child).name == 'sra'
  end), 'no server')
  vim.uv.kill(pid, 'sigstop')
  local passed, problem = pcall(action)
  vim.uv.kill(pid, 'sigcont')
  assert(passed, problem)
end

--- Takes the first code action at the cursor whose title starts with `title`.
function M.code_action(title)
  local taken = false
  vim.ui.select = function(items, _, choose)
    choose(vim.iter(items):find(function(item)
      taken = vim.startswith(item.action.title, title)
      return taken
    end))
  end
  M.type('gra')
  M.eventually(function()
    assert(taken, 'no code action ' .. title)
  end)
end

--- Waits for the pane to show `part`.
--- @return integer buffer, integer window
function M.pane(part)
  local win = M.eventually(function()
    local found = assert(vim.iter(vim.api.nvim_list_wins()):find(function(win)
      return vim.b[vim.api.nvim_win_get_buf(win)].sra_model
    end), 'no pane')
    M.contains(M.text(vim.api.nvim_win_get_buf(found)), part)
    return found
  end)
  return vim.api.nvim_win_get_buf(win), win
end

return M
