-- The questions of `:Nchatl`, of the lenses and of the code actions.
local server = require('nchatl.server')
local view = require('nchatl.view')

local request = server.request
local M = { cursor = server.cursor, cancel = server.cancel }

---@param place nchatl.Place
---@param state string|nil
---@param map_view nchatl.MapView|nil The map that led here, to go back to.
function M.explain(place, state, map_view)
  request('nchatl/explain', place, { state = state }, function(answer, source)
    local function choose_state()
      vim.ui.select(answer.states, { prompt = 'Explain it at' }, function(chosen)
        return chosen and M.explain(place, chosen)
      end)
    end
    view.show(answer.lines, source, {
      { 's', 'another state', choose_state },
      { 'c', 'who must comply', function() M.comply(place) end },
      { 'm', 'map', function() require('nchatl.map').show(place, answer.state, map_view) end },
      { 'p', 'play', function() M.play(place, answer.state) end },
    })
  end)
end

---@param place nchatl.Place
---@param state string|nil
function M.map(place, state)
  require('nchatl.map').show(place, state)
end

---@param place nchatl.Place
---@param state string|nil
function M.play(place, state)
  require('nchatl.play').start(place, state)
end

---@param place nchatl.Place
---@param over string|nil
function M.sweep(place, over)
  require('nchatl.sweep').start(place, over)
end

---@param place nchatl.Place
function M.synthesize(place)
  require('nchatl.propose').ask('nchatl/synthesize', place)
end

---@param place nchatl.Place
function M.needed(place)
  require('nchatl.propose').ask('nchatl/neededBans', place)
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
