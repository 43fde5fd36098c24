-- Sends one question at a time, and drops an answer that is for an old text.
local M = {}

---@class nchatl.Place
---@field buffer integer
---@field position lsp.Position

--- Cancels the question that is under way.
---@type fun()|nil
local cancel_pending

---@param buffer integer
---@return vim.lsp.Client|nil
local function client_of(buffer)
  return vim.lsp.get_clients({ bufnr = buffer, name = 'nchatl' })[1]
end

---@return nchatl.Place
function M.cursor()
  local buffer = vim.api.nvim_get_current_buf()
  local client = client_of(buffer)
  local params = vim.lsp.util.make_position_params(0, client and client.offset_encoding or 'utf-16')
  return { buffer = buffer, position = params.position }
end

function M.cancel()
  if cancel_pending then
    cancel_pending()
  end
end

---@param method string
---@param place nchatl.Place
---@param more table
---@param on_answer fun(answer: any, source: nchatl.Source)
function M.request(method, place, more, on_answer)
  local buffer = place.buffer
  local client = client_of(buffer)
  if not client then
    return vim.notify('nchatl: the server is not attached to this buffer', vim.log.levels.WARN)
  end
  M.cancel()
  local tick = vim.b[buffer].changedtick
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer), position = place.position }
  local _, id = client:request(method, vim.tbl_extend('force', params, more), function(failure, answer)
    if failure then
      vim.notify('nchatl: ' .. failure.message, vim.log.levels.WARN)
    elseif vim.api.nvim_buf_is_valid(buffer) and vim.b[buffer].changedtick == tick then
      on_answer(answer, { buffer = buffer, encoding = client.offset_encoding })
    else
      vim.notify('nchatl: the spec has changed; ask again', vim.log.levels.WARN)
    end
  end, buffer)
  cancel_pending = function()
    if id and client.requests[id] then
      client:cancel_request(id)
    end
  end
end

return M
