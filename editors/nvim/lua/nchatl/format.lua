-- `gq`. Where the server cannot format, the lines stay as they are: Neovim's own way is for prose.
local M = {}

local TIMEOUT_MS = 10000

--- Formats `count` lines from line `first` on.
---@param first integer
---@param count integer
---@return string|nil failure
local function format_lines(first, count)
  local buffer = vim.api.nvim_get_current_buf()
  local client = vim.lsp.get_clients({ bufnr = buffer, name = 'nchatl' })[1]
  if not client then
    return 'the server is not attached to this buffer'
  end
  local params = vim.lsp.util.make_formatting_params()
  params.range = { start = { line = first - 1, character = 0 }, ['end'] = { line = first - 1 + count, character = 0 } }
  local response = client:request_sync('textDocument/rangeFormatting', params, TIMEOUT_MS, buffer)
  if not response or response.err then
    return response and response.err.message or 'the server did not answer'
  end
  if not response.result then
    return 'the file has syntax errors; mend those first'
  end
  vim.lsp.util.apply_text_edits(response.result, buffer, client.offset_encoding)
end

--- The value of 'formatexpr'.
---@return integer 1 to leave the work to Neovim
function M.expression()
  -- Typing past 'textwidth' calls it too, and there Neovim wraps only comments.
  if vim.fn.mode():match('^[iR]') then
    return 1
  end
  local failure = format_lines(vim.v.lnum, vim.v.count)
  if failure then
    vim.notify('nchatl: ' .. failure, vim.log.levels.WARN)
  end
  return 0
end

return M
