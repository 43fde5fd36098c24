-- Draws a family's map in characters.
local amount = require('nchatl.numbers').amount

local M = {}

---@class nchatl.Parameter
---@field name string
---@field low integer
---@field high integer
---@field value integer
---@field names? string[]

--- Its counts may be too large to be exact.
---@class nchatl.Cell
---@field state string
---@field states number
---@field holds number
---@field gained number
---@field lost number
---@field initial boolean
---@field chosen boolean
---@field move? integer
---@field mark? string A character to draw in place of all that.

--- The answer to `nchatl/map`, without its nulls. Positions and moves count from 0.
---@class nchatl.Map
---@field family string
---@field families { name: string, state: string }[]
---@field formula? string
---@field state string
---@field parameters nchatl.Parameter[]
---@field axes { parameter: integer, starts: integer[] }[]
---@field rows (nchatl.Cell|false)[][]
---@field moves { text: string, direction: integer[] }[]

--- A column, and a row from the bottom, counted from 1.
---@alias nchatl.Spot [integer, integer]

---@class nchatl.Chart
---@field lines string[]
---@field spot_at fun(line: integer, screen_column: integer): nchatl.Spot|nil
---@field place_of fun(spot: nchatl.Spot): integer, integer A line and a screen column.

local ARROWS = { { '↙', '↓', '↘' }, { '←', '•', '→' }, { '↖', '↑', '↗' } }
local MEANINGS = {
  { '■', 'holds' },
  { '◐', 'holds in part' },
  { '·', 'fails' },
  { '+', 'holds only with the norm' },
  { '-', 'holds only without it' },
  { 'S', 'start' },
  { '@', 'explained' },
}

local width_of = vim.api.nvim_strwidth

--- How many cells fit across and up, beside labels and a key.
---@param width integer
---@param height integer
---@param is_strip boolean
---@return integer[]
function M.capacity(width, height, is_strip)
  if is_strip then
    return { math.max(4, width - 6) }
  end
  return { math.max(4, math.floor((width - 18) / 3)), math.max(10, height - 10) }
end

---@param parameter nchatl.Parameter
---@param value integer
---@return string
function M.value_name(parameter, value)
  return parameter.names and parameter.names[value - parameter.low + 1] or amount(value)
end

--- An arrow for each move that is the only one to lead its way, and a letter for the others.
---@param map nchatl.Map
---@return table<integer, string>
local function signs_of(map)
  local arrows, sharing = {}, {}
  for _, cells in ipairs(map.rows) do
    for _, cell in ipairs(cells) do
      if cell and cell.move and not arrows[cell.move] then
        local direction = map.moves[cell.move + 1].direction
        local arrow = ARROWS[(direction[2] or 0) + 2][direction[1] + 2]
        arrows[cell.move] = arrow
        sharing[arrow] = (sharing[arrow] or 0) + 1
      end
    end
  end
  local signs, letter = {}, 0
  for move, arrow in vim.spairs(arrows) do
    letter = letter + 1
    signs[move] = sharing[arrow] == 1 and arrow or letter <= 26 and string.char(96 + letter) or '*'
  end
  return signs
end

--- A cell's three characters: whether it is a start, the verdict, and the move.
---@param cell nchatl.Cell|false
---@param signs table<integer, string>
---@return string[]
local function characters(cell, signs)
  if not cell then
    return { ' ', ' ', ' ' }
  elseif cell.mark then
    return { ' ', cell.mark, ' ' }
  end
  local verdict = cell.holds == 0 and '·' or cell.holds < cell.states and '◐' or '■'
  if cell.holds == 0 and cell.lost > 0 then
    verdict = '-'
  elseif cell.holds == cell.states and cell.gained > 0 then
    verdict = '+'
  end
  return { cell.initial and 'S' or cell.chosen and '@' or ' ', verdict, signs[cell.move] or ' ' }
end

---@param map nchatl.Map
---@param axis integer
---@return string name, string[] labels
local function axis_of(map, axis)
  local parameter, starts = map.parameters[map.axes[axis].parameter + 1], map.axes[axis].starts
  return parameter.name, vim.tbl_map(function(start)
    return M.value_name(parameter, start)
  end, vim.list_slice(starts, 1, #starts - 1))
end

--- The line under the cells with its ticks, and the labels that have room.
---@param labels string[]
---@param cell_width integer
---@return string ticks, string labels
local function ruler(labels, cell_width)
  local widest = math.max(unpack(vim.tbl_map(width_of, labels)))
  local step = vim.iter({ 1, 2, 5, 10, 20, 50 }):find(function(it) return it * cell_width > widest end) or #labels
  local ticks, written = '', ''
  for index, label in ipairs(labels) do
    local has_tick = (index - 1) % step == 0 and (index == 1 or (#labels - index + 2) * cell_width >= widest)
    local side = ('─'):rep(math.floor(cell_width / 2))
    ticks = ticks .. side .. (has_tick and '┬' or '─') .. side
    if has_tick then
      written = written .. (' '):rep((index - 1) * cell_width + width_of(side) - width_of(written)) .. label
    end
  end
  return ticks, written
end

---@param map nchatl.Map
---@param used table<string, boolean>
---@param signs table<integer, string>
---@return string[]
local function key(map, used, signs)
  local meanings = {}
  for _, meaning in ipairs(MEANINGS) do
    if used[meaning[1]] and (map.formula or meaning[1] == 'S') then
      table.insert(meanings, table.concat(meaning, ' '))
    end
  end
  local lines = #meanings > 0 and { 'Key: ' .. table.concat(meanings, '   ') } or {}
  for move, sign in vim.spairs(signs) do
    table.insert(lines, ('     %s %s'):format(sign, map.moves[move + 1].text))
  end
  return lines
end

--- A plane has a cell's characters side by side. A strip has them one over the other, so more cells fit.
---@param map nchatl.Map
---@param width integer
---@return nchatl.Chart
function M.draw(map, width)
  local is_strip, signs, used = #map.axes == 1, signs_of(map), {}
  local cell_width = is_strip and 3 * #map.rows[1] + 6 > width and 1 or 3
  local padding = is_strip and cell_width == 3 and ' ' or ''
  local bands, labels_up, name_up = is_strip and { '', '', '' } or {}, {}, nil
  if not is_strip then
    name_up, labels_up = axis_of(map, 2)
  end
  for row, cells in ipairs(map.rows) do
    for _, cell in ipairs(cells) do
      for layer, character in ipairs(characters(cell, signs)) do
        local band = is_strip and layer or row
        bands[band] = (bands[band] or '') .. padding .. character .. padding
        used[character] = true
      end
    end
  end
  local margin = math.max(0, unpack(vim.tbl_map(width_of, labels_up))) + 1
  local lines = name_up and { '↑ ' .. name_up } or {}
  for band = #bands, 1, -1 do
    local label = labels_up[band] or ''
    table.insert(lines, (' '):rep(margin - 1 - width_of(label)) .. label .. ' │' .. bands[band])
  end
  local bottom = #lines
  local name, labels = axis_of(map, 1)
  local ticks, written = ruler(labels, cell_width)
  vim.list_extend(lines, { (' '):rep(margin) .. '└' .. ticks, (' '):rep(margin + 1) .. written .. '  → ' .. name })
  return {
    lines = vim.list_extend(lines, key(map, used, signs)),
    spot_at = function(line, screen_column)
      local column, band = math.floor((screen_column - margin - 2) / cell_width) + 1, bottom - line + 1
      return labels[column] and bands[band] and { column, is_strip and 1 or band } or nil
    end,
    place_of = function(spot)
      local column = margin + 2 + (spot[1] - 1) * cell_width + math.floor(cell_width / 2)
      return bottom - (is_strip and 1 or spot[2] - 1), column
    end,
  }
end

--- What the cell at a spot stands for, in one line.
---@param map nchatl.Map
---@param spot nchatl.Spot
---@return string
function M.describe(map, spot)
  local cell = map.rows[spot[2]][spot[1]]
  if not cell then
    return 'No state is here.'
  end
  local is_block, parts = cell.states > 1, {}
  for index, axis in ipairs(is_block and map.axes or {}) do
    local parameter = map.parameters[axis.parameter + 1]
    local from = M.value_name(parameter, axis.starts[spot[index]])
    local to = M.value_name(parameter, axis.starts[spot[index] + 1] - 1)
    table.insert(parts, ('`%s` %s'):format(parameter.name, from == to and from or from .. ' to ' .. to))
  end
  parts = { is_block and table.concat(parts, ', ') or '`' .. cell.state .. '`' }
  if map.formula then
    local share = ('holds in %s of %s'):format(amount(cell.holds), amount(cell.states))
    table.insert(parts, is_block and share or cell.holds > 0 and 'holds' or 'fails')
  end
  for _, change in ipairs({ { cell.gained, 'thanks to the norm' }, { cell.lost, 'lost to the norm' } }) do
    if change[1] > 0 then
      table.insert(parts, (is_block and amount(change[1]) .. ' ' or '') .. change[2])
    end
  end
  return table.concat(parts, ' · ')
end

return M
