--- Indentation while typing. The formatter has the last word.
local M = {}

--- @param number integer
--- @return string code the line without its comment
local function code(number)
  return vim.trim((vim.fn.getline(number):gsub('//.*', '')))
end

--- @param line string
--- @return boolean
local function is_unfinished(line)
  local ends_in_type = line:match('%f[%w]Set<[^<>]*>$') or line:match('%f[%w]List<[^<>]*>$')
  return not ends_in_type and (line:match('[:=>&|]$') or line:match(' since$') or line:match(' leadsto$')) ~= nil
end

--- @param line string
--- @return boolean
local function starts_clause(line)
  return vim.list_contains({ 'leadsto', 'within', 'decreases' }, line:match('^[%w_]+')) and not line:match('^%w+%s*[:,]')
end

--- @param number integer
--- @return boolean continues whether the line goes on with the formula of the line above
local function continues(number)
  return is_unfinished(code(number - 1)) or starts_clause(code(number))
end

--- @param number integer
--- @return integer columns
function M.of_line(number)
  local above = vim.fn.prevnonblank(number - 1)
  if above == 0 then
    return 0
  end
  local indent, step = vim.fn.indent(above), vim.fn.shiftwidth()
  local goes_on = is_unfinished(code(above)) or starts_clause(code(number))
  if code(above):match('[{([]$') or goes_on and not continues(above) then
    indent = indent + step
  elseif not goes_on then
    -- A formula has ended: go back to the line on which it began.
    while above > 1 and continues(above) do
      above = above - 1
    end
    indent = vim.fn.indent(above)
  end
  return math.max(0, code(number):match('^[})%]]') and indent - step or indent)
end

return M
