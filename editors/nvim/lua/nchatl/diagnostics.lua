-- Diagnostics for an unnamed buffer, which Neovim's own handler cannot find.
local M = {}

---@param client vim.lsp.Client
---@param buffer integer
---@param published lsp.Diagnostic[]
function M.show(client, buffer, published)
  ---@param position lsp.Position
  local function column(position)
    local line = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1]
    return vim.str_byteindex(line or '', client.offset_encoding, position.character, false)
  end
  local diagnostics = vim.tbl_map(function(diagnostic)
    return {
      lnum = diagnostic.range.start.line,
      col = column(diagnostic.range.start),
      end_lnum = diagnostic.range['end'].line,
      end_col = column(diagnostic.range['end']),
      severity = diagnostic.severity,
      message = diagnostic.message,
      source = diagnostic.source,
      code = diagnostic.code,
      user_data = { lsp = diagnostic },
    }
  end, published)
  vim.diagnostic.set(vim.lsp.diagnostic.get_namespace(client.id), buffer, diagnostics)
end

return M
