-- Keeps the lenses fresh. Neovim 0.12 does that once they are enabled; 0.11 draws them only when told to.
local M = {}

---@return boolean
local function is_automatic()
  return vim.lsp.codelens.enable ~= nil
end

--- `vim.lsp.codelens.refresh` drops a refresh while another is under way, which would leave old answers up.
--- For the same reason, lenses that cannot be refreshed are taken away.
---@param client vim.lsp.Client
---@param buffer integer
local function refresh(client, buffer)
  local function is_attached()
    return vim.api.nvim_buf_is_loaded(buffer) and client.attached_buffers[buffer]
  end
  if not is_attached() then
    return
  end
  local tick = vim.b[buffer].changedtick
  local uri = vim.uri_from_bufnr(buffer)
  local function on_answer(failure, lenses, context)
    if not is_attached() then
      return
    end
    if vim.b[buffer].changedtick ~= tick or vim.uri_from_bufnr(buffer) ~= uri then
      refresh(client, buffer)
    elseif failure or not lenses then
      vim.lsp.codelens.clear(client.id, buffer)
    else
      vim.lsp.codelens.on_codelens(nil, lenses, context)
    end
  end
  if not client:request('textDocument/codeLens', { textDocument = { uri = uri } }, on_answer, buffer) then
    vim.lsp.codelens.clear(client.id, buffer)
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if is_automatic() then
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  refresh(client, buffer)
  vim.api.nvim_create_autocmd('LspNotify', {
    group = vim.api.nvim_create_augroup('nchatl.lenses.' .. buffer, {}),
    callback = function(event)
      if not vim.api.nvim_buf_is_valid(buffer) then
        return true
      end
      local is_edit = event.data.method == 'textDocument/didChange' or event.data.method == 'textDocument/didOpen'
      local is_ours = is_edit and event.data.client_id == client.id
      if is_ours and event.data.params.textDocument.uri == vim.uri_from_bufnr(buffer) then
        refresh(client, buffer)
      end
    end,
  })
end

--- Draws a client's lenses again. Neovim 0.11 also takes a lens away when it is run.
---@param client_id integer
function M.restore(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if client and not is_automatic() then
    for buffer in pairs(client.attached_buffers) do
      refresh(client, buffer)
    end
  end
end

--- With these, quick checks show their lenses while slow ones are still running.
---@return table<string, lsp.Handler>
function M.handlers()
  local function on_refresh(_, _, context)
    M.restore(context.client_id)
    return vim.NIL
  end
  return is_automatic() and {} or { ['workspace/codeLens/refresh'] = on_refresh }
end

return M
