-- The questions of `:Nchatl`, of the lenses and of the code actions.
local view = require('nchatl.view')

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
local function request(method, place, more, on_answer)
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

---@param place nchatl.Place
---@param state string|nil
function M.explain(place, state)
  request('nchatl/explain', place, { state = state }, function(answer, source)
    local function choose_state()
      vim.ui.select(answer.states, { prompt = 'Explain it at' }, function(chosen)
        return chosen and M.explain(place, chosen)
      end)
    end
    view.show(answer.lines, source, {
      { 's', 'another state', choose_state },
      { 'c', 'who must comply', function() M.comply(place) end },
    })
  end)
end

---@param place nchatl.Place
function M.comply(place)
  vim.api.nvim_echo({ { 'nchatl: searching; :Nchatl cancel stops it' } }, false, {})
  request('nchatl/comply', place, {}, function(answer, source)
    vim.api.nvim_echo({}, false, {})
    view.show(answer.lines, source, { { 'e', 'explain', function() M.explain(place) end } })
  end)
end

---@param place nchatl.Place
---@param state string|nil
function M.graph(place, state)
  request('nchatl/picture', place, { state = state }, function(answer)
    vim.cmd.new()
    vim.api.nvim_buf_set_lines(0, 0, -1, true, vim.split(answer.dot, '\n', { trimempty = true }))
    vim.bo.filetype = 'dot'
    vim.bo.modified = false
  end)
end

---@param place nchatl.Place
function M.latex(place)
  request('nchatl/latex', place, {}, function(latex)
    vim.fn.setreg('"', latex)
    if vim.fn.has('clipboard') == 1 then
      vim.fn.setreg('+', latex)
    end
    vim.notify('nchatl: yanked the formula as LaTeX')
  end)
end

for _, notation in ipairs({ 'ascii', 'unicode' }) do
  ---@param place nchatl.Place
  M[notation] = function(place)
    request('nchatl/convert', place, { notation = notation }, function(edits, source)
      vim.lsp.util.apply_text_edits(edits, source.buffer, source.encoding)
    end)
  end
end

return M
