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
  return line:match('[:=>&|]$') ~= nil
end

--- @param number integer
--- @return integer columns
function M.of_line(number)
  local above = vim.fn.prevnonblank(number - 1)
  if above == 0 then
    return 0
  end
  local indent, step = vim.fn.indent(above), vim.fn.shiftwidth()
  if code(above):match('[{(]$') or is_unfinished(code(above)) and not is_unfinished(code(above - 1)) then
    indent = indent + step
  elseif not is_unfinished(code(above)) then
    -- A formula has ended: go back to the line on which it began.
    while above > 1 and is_unfinished(code(above - 1)) do
      above = above - 1
    end
    indent = vim.fn.indent(above)
  end
  return math.max(0, code(number):match('^[})]') and indent - step or indent)
end

return M
