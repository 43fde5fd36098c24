-- The map of a family, and the keys that choose which part of it is shown.
local chart = require('nchatl.chart')
local numbers = require('nchatl.numbers')
local server = require('nchatl.server')
local view = require('nchatl.view')

local M = {}

---@class nchatl.MapView
---@field is_strip? boolean
---@field axes? integer[]
---@field fixed? [integer, integer][]
---@field window? [integer, integer][]
---@field wider? nchatl.MapView What zooming out goes back to.

--- The title, and the line that tells of the cell at the cursor.
local HEADER_LINES = 2

--- Nulls become nil in an object, and false in a list.
---@param value any
---@return any
local function without_nulls(value)
  if type(value) == 'table' then
    for key, item in pairs(value) do
      if item ~= vim.NIL then
        without_nulls(item)
      elseif type(key) == 'number' then
        value[key] = false
      else
        value[key] = nil
      end
    end
  end
  return value ~= vim.NIL and value or nil
end

---@param map nchatl.Map
---@return integer[]
local function axes_of(map)
  return vim.tbl_map(function(axis) return axis.parameter end, map.axes)
end

--- The positions of the parameters that are on no axis.
---@param map nchatl.Map
---@return integer[]
local function others_of(map)
  return vim.tbl_filter(function(position)
    return not vim.list_contains(axes_of(map), position)
  end, vim.fn.range(#map.parameters))
end

---@param map nchatl.Map
---@return boolean
local function has_blocks(map)
  return vim.iter(map.axes):any(function(axis) return axis.starts[2] - axis.starts[1] > 1 end)
end

---@param map nchatl.Map
---@return string
local function title_of(map)
  local title = map.formula and ('`%s` in `%s`'):format(map.formula, map.family) or ('`%s`'):format(map.family)
  for _, position in ipairs(others_of(map)) do
    local parameter = map.parameters[position + 1]
    title = ('%s, `%s = %s`'):format(title, parameter.name, chart.value_name(parameter, parameter.value))
  end
  return 'Map of ' .. title
end

--- The explained state's cell, or else the middle one.
---@param map nchatl.Map
---@return nchatl.Spot
local function first_spot(map)
  for row, cells in ipairs(map.rows) do
    for column, cell in ipairs(cells) do
      if cell and cell.chosen then
        return { column, row }
      end
    end
  end
  return { math.ceil(#map.rows[1] / 2), math.ceil(#map.rows / 2) }
end

--- The window around a block that has it whole, and as many values as there is room for cells.
---@param map nchatl.Map
---@param spot nchatl.Spot
---@param cells integer[]
---@return [integer, integer][]
local function window_around(map, spot, cells)
  local window = {}
  for index, axis in ipairs(map.axes) do
    local low, past = axis.starts[1], axis.starts[#axis.starts]
    local from, to = axis.starts[spot[index]], axis.starts[spot[index] + 1]
    local size = math.min(past - low, math.max(to - from, cells[index]))
    local first = math.max(low, math.min(past - size, math.ceil((from + to - size) / 2)))
    window[index] = { first, first + size - 1 }
  end
  return window
end

--- Has the user pick one of these parameters, unless there is only one.
---@param map nchatl.Map
---@param positions integer[]
---@param prompt string
---@param on_pick fun(position: integer)
local function pick_parameter(map, positions, prompt, on_pick)
  if #positions == 1 then
    return on_pick(positions[1])
  end
  local function name_of(position)
    return map.parameters[position + 1].name
  end
  vim.ui.select(positions, { prompt = prompt, format_item = name_of }, function(position)
    return position and on_pick(position)
  end)
end

---@param parameter nchatl.Parameter
---@param on_pick fun(value: integer)
local function pick_value(parameter, on_pick)
  if not parameter.names then
    return numbers.input(parameter.name, parameter.low, parameter.high, on_pick)
  end
  vim.ui.select(parameter.names, { prompt = parameter.name }, function(_, index)
    return index and on_pick(parameter.low + index - 1)
  end)
end

--- The keys that choose the axes and the other parameters' values.
---@param map nchatl.Map
---@param shown nchatl.MapView
---@param change fun(changed: nchatl.MapView)
---@return nchatl.Key[]
local function parameter_keys(map, shown, change)
  local function choose_axis(axis, prompt)
    pick_parameter(map, vim.fn.range(#map.parameters), prompt, function(position)
      local axes = axes_of(map)
      -- Picking what the other axis has swaps the two.
      axes[3 - axis] = axes[3 - axis] == position and axes[axis] or axes[3 - axis]
      axes[axis] = position
      change({ axes = axes, fixed = shown.fixed })
    end)
  end
  local function set_value()
    pick_parameter(map, others_of(map), 'Set which parameter?', function(position)
      pick_value(map.parameters[position + 1], function(value)
        local fixed = vim.list_extend(vim.deepcopy(shown.fixed or {}), { { position, value } })
        change(vim.tbl_extend('force', shown, { fixed = fixed }))
      end)
    end)
  end
  local keys = {}
  if #map.parameters > 1 then
    table.insert(keys, { 'x', 'across', function() choose_axis(1, 'What runs across?') end })
    table.insert(keys, { 'y', 'up', function() choose_axis(2, 'What runs up?') end })
  end
  if #map.parameters > 2 then
    table.insert(keys, { '=', 'set a parameter', set_value })
  end
  return keys
end

---@param place nchatl.Place
---@param map nchatl.Map
---@param source nchatl.Source
---@param shown nchatl.MapView
---@param cells integer[]
local function present(place, map, source, shown, cells)
  local ask, drawn = require('nchatl.ask'), chart.draw(map, (view.room(place.buffer)))
  local function change(changed)
    M.show(place, map.state, changed)
  end
  local function spot()
    return drawn.spot_at(vim.fn.line('.') - HEADER_LINES, vim.fn.virtcol('.'))
  end
  local function on_cell(act)
    return function()
      local at = spot()
      local cell = at and map.rows[at[2]][at[1]]
      if not cell then
        return vim.notify('nchatl: move to a state first', vim.log.levels.WARN)
      end
      act(cell.state, at)
    end
  end
  local function zoom_in(_, at)
    change(vim.tbl_extend('force', shown, { window = window_around(map, at, cells), wider = shown }))
  end
  local function zoom_out()
    change(vim.tbl_extend('force', shown.wider, { fixed = shown.fixed }))
  end
  local function choose_family()
    local options = { prompt = 'Map which family?', format_item = function(family) return family.name end }
    vim.ui.select(map.families, options, function(family)
      return family and M.show(place, family.state)
    end)
  end
  local keys = {
    { '<CR>', 'explain', on_cell(function(state) ask.explain(place, state, shown) end) },
    { 'p', 'play', on_cell(function(state) ask.play(place, state) end) },
    unpack(parameter_keys(map, shown, change)),
  }
  vim.list_extend(keys, #map.families > 1 and { { 'o', 'another family', choose_family } } or {})
  vim.list_extend(keys, has_blocks(map) and { { '+', 'zoom in', on_cell(zoom_in) } } or {})
  vim.list_extend(keys, shown.wider and { { '-', 'zoom out', zoom_out } } or {})

  local lines = vim.tbl_map(function(text)
    return { depth = 0, text = text }
  end, vim.list_extend({ title_of(map), '' }, drawn.lines))
  local line, column = drawn.place_of(first_spot(map))
  view.show(lines, source, keys, {
    is_live = true,
    cursor = { line + HEADER_LINES, column },
    on_move = function()
      local at = spot()
      view.set_line(HEADER_LINES, at and chart.describe(map, at) or '')
    end,
  })
end

---@param place nchatl.Place
---@param state string|nil
---@param shown nchatl.MapView|nil
function M.show(place, state, shown)
  shown = shown or {}
  local width, height = view.room(place.buffer)
  local cells = chart.capacity(width, height, shown.is_strip == true)
  local params = { state = state, axes = shown.axes, fixed = shown.fixed, window = shown.window, cells = cells }
  server.request('nchatl/map', place, params, function(answer, source)
    local map = without_nulls(answer)
    if not map then
      vim.notify('nchatl: no state has parameters, so there is no map', vim.log.levels.WARN)
    elseif #map.axes == 1 and not shown.is_strip and has_blocks(map) then
      -- Only now is it known to be a strip, which has room for more cells.
      M.show(place, state, { is_strip = true })
    else
      present(place, map, source, shown, cells)
    end
  end)
end

return M
