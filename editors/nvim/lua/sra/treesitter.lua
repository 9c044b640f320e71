--- Tree-sitter highlighting. The first model to be opened compiles the grammar that comes with the
--- plugin into Neovim's cache; until then, and without a C compiler, syntax/sra.vim does the job.
local M = {}

local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.dirname(vim.uv.fs_realpath(debug.getinfo(1, 'S').source:sub(2)))))
local grammar = vim.fs.normalize(plugin .. '/../../tree-sitter-sra')

--- @type 'untried'|'building'|'ready'|'failed'
M.state = 'untried'
--- @type string? why it failed
M.problem = nil

--- @param folder string
--- @param suffix string
--- @return string[] paths in order
local function files(folder, suffix)
  local paths = {}
  for name in vim.fs.dir(vim.fs.joinpath(grammar, folder)) do
    if vim.endswith(name, suffix) then
      table.insert(paths, vim.fs.joinpath(grammar, folder, name))
    end
  end
  table.sort(paths)
  return paths
end

--- Named by content, so that an update of the plugin gets a parser and queries that fit each other.
--- @param paths string[]
--- @return string
local function cache_folder(paths)
  local texts = { vim.uv.os_uname().machine }
  for _, path in ipairs(paths) do
    local file = assert(io.open(path, 'rb'))
    table.insert(texts, file:read('*a'))
    file:close()
  end
  return vim.fs.joinpath(vim.fn.stdpath('cache'), 'sra', vim.fn.sha256(table.concat(texts)):sub(1, 16))
end

--- @return string[]? command
local function compiler()
  for _, candidate in ipairs({ vim.env.CC or 'cc', 'cc', 'gcc', 'clang', 'zig cc' }) do
    local command = vim.split(candidate, '%s+', { trimempty = true })
    if command[1] and vim.fn.executable(command[1]) == 1 then
      return command
    end
  end
end

--- @param problem string
local function fail(problem)
  M.state, M.problem = 'failed', problem
end

--- @param folder string
local function load(folder)
  local ok, loaded, problem = pcall(vim.treesitter.language.add, 'sra', { path = folder .. '/parser/sra.so' })
  if not (ok and loaded) then
    -- The next session builds it again.
    vim.fn.delete(folder, 'rf')
    return fail(tostring(problem or loaded))
  end
  vim.opt.runtimepath:append(vim.fn.escape(folder, ','))
  M.state = 'ready'
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buf) and vim.bo[buf].filetype == 'sra' then
      vim.treesitter.start(buf, 'sra')
    end
  end
end

local function set_up()
  local sources, queries = files('src', '.c'), files('queries', '.scm')
  if #sources == 0 then
    return fail(('the grammar is not in %s. Install the plugin as part of the whole sra repository.'):format(grammar))
  end
  local folder = cache_folder(vim.iter({ sources, queries }):flatten():totable())
  if vim.uv.fs_stat(folder) then
    return load(folder)
  end
  local command = compiler()
  if not command then
    return fail('there is no C compiler. Install one, or name it in $CC.')
  end

  -- Built aside and renamed, so that another Neovim never loads half of it.
  local draft = ('%s.%d'):format(folder, vim.uv.os_getpid())
  vim.fn.mkdir(draft .. '/parser', 'p')
  vim.fn.mkdir(draft .. '/queries/sra', 'p')
  for _, query in ipairs(queries) do
    assert(vim.uv.fs_copyfile(query, vim.fs.joinpath(draft, 'queries/sra', vim.fs.basename(query))))
  end
  vim.list_extend(command, { '-shared', '-fPIC', '-O1', '-I', grammar .. '/src', '-o', draft .. '/parser/sra.so' })
  M.state = 'building'
  vim.system(
    vim.list_extend(command, sources),
    { text = true },
    vim.schedule_wrap(function(result)
      if result.code == 0 and result.signal == 0 then
        vim.uv.fs_rename(draft, folder)
        load(folder)
      else
        fail(('%s failed: %s'):format(command[1], vim.trim(result.stderr)))
      end
      vim.fn.delete(draft, 'rf')
    end)
  )
end

--- Starts to set the grammar up, unless that has been tried.
function M.prepare()
  if M.state == 'untried' then
    local ok, problem = pcall(set_up)
    if not ok then
      fail(tostring(problem))
    end
  end
end

--- Highlights a buffer, now or as soon as the grammar is ready.
--- @param buf integer
function M.highlight(buf)
  if M.state == 'ready' then
    vim.treesitter.start(buf, 'sra')
  else
    M.prepare()
  end
end

return M
