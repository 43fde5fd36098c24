-- Opens a model for CGAAL or MCMAS as a new spec. Its errors and warnings go to the quickfix list.
local M = {}

---@param diagnostics table[] As `nchatl import --json` gives them.
local function list(diagnostics)
  local items = vim.tbl_map(function(it)
    return { filename = it.path, lnum = it.line, col = it.column, text = it.message, type = it.severity:sub(1, 1) }
  end, diagnostics)
  vim.fn.setqflist({}, ' ', { title = 'nchatl import', items = items })
end

---@param result vim.SystemCompleted
local function show(result)
  local is_json, imported = pcall(vim.json.decode, result.stdout or '', { luanil = { object = true } })
  if not is_json then
    return vim.notify('nchatl: ' .. vim.trim(result.stderr or ''), vim.log.levels.ERROR)
  end
  local first = imported.diagnostics[1]
  if first then
    list(imported.diagnostics)
  end
  if not imported.spec then
    if vim.fn.filereadable(first.path) == 1 then
      pcall(vim.cmd, 'silent cfirst')
    end
    return vim.notify(('nchatl: %s:%d: %s'):format(first.path, first.line, first.message), vim.log.levels.ERROR)
  end
  vim.cmd.new()
  vim.api.nvim_buf_set_lines(0, 0, -1, true, vim.split(imported.spec, '\n', { trimempty = true }))
  vim.cmd.setfiletype('nchatl')
  if first then
    vim.notify(('nchatl: formulas kept as comments: %d; :copen says why'):format(#imported.diagnostics),
      vim.log.levels.WARN)
  end
end

---@param patterns string[] The model and any files of formulas, with wildcards. By default the current file.
function M.start(patterns)
  local binary = require('nchatl.health').binary()
  if not binary then
    return vim.notify('nchatl: the server was not found; see :checkhealth nchatl', vim.log.levels.ERROR)
  end
  local files = {}
  for _, pattern in ipairs(#patterns > 0 and patterns or { '%' }) do
    local found = vim.fn.filereadable(pattern) == 0 and vim.fn.expand(pattern, true, true) or {}
    vim.list_extend(files, #found > 0 and found or { pattern })
  end
  for _, file in ipairs(files) do
    if vim.fn.bufloaded(file) == 1 and vim.bo[vim.fn.bufadd(file)].modified then
      return vim.notify('nchatl: write ' .. file .. ' first', vim.log.levels.ERROR)
    end
  end
  vim.system(vim.list_extend({ binary, 'import', '--json', '--' }, files), { text = true }, vim.schedule_wrap(show))
end

return M
