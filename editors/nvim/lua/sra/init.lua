--- What a user's configuration may call.
local M = {}

--- The verdict on a buffer's model for a status line, such as "7 of 8 proved, 1 failed".
--- @param buf? integer the current buffer by default
--- @return string summary empty where there is no model
function M.status(buf)
  local status = require('sra.signs').status((buf or 0) == 0 and vim.api.nvim_get_current_buf() or buf)
  return status and status.summary or ''
end

return M
