-- Sends the edits that Neovim misses.
--
-- Once a buffer is edited while it has no server, as after a crash, Neovim 0.11 never listens to
-- it again. The next server would go on answering about the text that it was first given.
local M = {}

--- The buffers that are being watched.
---@type table<integer, true>
local watched = {}

---@param buffer integer
local function send_whole_text(buffer)
  local client = vim.lsp.get_clients({ bufnr = buffer, name = 'nchatl' })[1]
  if not (client and vim.api.nvim_buf_is_loaded(buffer)) then
    return
  end
  local version = vim.b[buffer].changedtick
  vim.lsp.util.buf_versions[buffer] = version
  local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, true), '\n') .. '\n'
  client:notify('textDocument/didChange', {
    textDocument = { uri = vim.uri_from_bufnr(buffer), version = version },
    contentChanges = { { text = text } },
  })
end

--- Call it when a client has attached to the buffer.
---@param buffer integer
function M.watch(buffer)
  if watched[buffer] then
    return
  end
  watched[buffer] = true
  vim.api.nvim_buf_attach(buffer, false, {
    on_lines = function(_, _, tick)
      vim.schedule(function()
        if (vim.lsp.util.buf_versions[buffer] or 0) < tick then
          send_whole_text(buffer)
        end
      end)
    end,
    on_reload = function()
      send_whole_text(buffer)
    end,
    -- `:edit` unloads the buffer first. Neovim has detached the client by now, if it was listening.
    on_detach = function()
      watched[buffer] = nil
      for _, client in ipairs(vim.lsp.get_clients({ bufnr = buffer, name = 'nchatl' })) do
        vim.lsp.buf_detach_client(buffer, client.id)
      end
    end,
  })
end

return M
