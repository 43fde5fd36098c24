-- For which values of a constant a check holds, in words and as a strip or a plane.
local chart = require('nchatl.chart')
local server = require('nchatl.server')
local view = require('nchatl.view')

local M = {}

---@class nchatl.Choice
---@field text string
---@field position lsp.Position
---@field here boolean

local KEY = 'Key: ■ holds   ◐ holds in part   · fails   × the spec has an error   ? not decided'

--- The one at the cursor, or the only one, or else the one that the user picks.
---@param choices nchatl.Choice[]
---@param prompt string
---@param on_choice fun(choice: nchatl.Choice)
local function choose(choices, prompt, on_choice)
  local plain = vim.iter(choices):find(function(choice) return choice.here end) or #choices == 1 and choices[1]
  if plain then
    return on_choice(plain)
  elseif #choices == 0 then
    return vim.notify('nchatl: this needs a check, and a `const` that is a whole number', vim.log.levels.WARN)
  end
  local options = { prompt = prompt, format_item = function(choice) return choice.text end }
  vim.ui.select(choices, options, function(choice) return choice and on_choice(choice) end)
end

---@param outcomes number[] At how many values it holds, fails, there is an error, and nothing is known.
---@return string
local function mark(outcomes)
  local holds, fails, invalid, unknown = unpack(outcomes)
  if holds > 0 then
    return fails + invalid + unknown > 0 and '◐' or '■'
  end
  return unknown > 0 and '?' or fails > 0 and '·' or '×'
end

--- The answer in the shape of a map, so that it is drawn as one.
---@param answer table
---@return nchatl.Map
local function as_map(answer)
  local map = { parameters = {}, axes = {}, moves = {} }
  for index, axis in ipairs(answer.axes) do
    map.parameters[index] = { name = axis.name }
    map.axes[index] = { parameter = index - 1, starts = axis.starts }
  end
  map.rows = vim.tbl_map(function(row)
    return vim.tbl_map(function(outcomes) return { mark = mark(outcomes) } end, row)
  end, answer.rows)
  return map
end

---@param place nchatl.Place
---@param over string
---@param on_ranges fun(place: nchatl.Place, over: string)
local function ask_ranges(place, over, on_ranges)
  vim.ui.input({ prompt = 'For which values? ', default = over }, function(typed)
    return typed and typed ~= '' and on_ranges(place, typed)
  end)
end

---@param place nchatl.Place Of the check.
---@param over string
local function show(place, over)
  local width, height = view.room(place.buffer)
  local cells = chart.capacity(width, height, select(2, over:gsub('=', '')) == 1)
  vim.api.nvim_echo({ { 'nchatl: sweeping; :Nchatl cancel stops it' } }, false, {})
  server.request('nchatl/sweep', place, { over = over, cells = cells }, function(answer, source)
    vim.api.nvim_echo({}, false, {})
    local drawn = #answer.rows > 0 and vim.list_extend(chart.draw(as_map(answer), width).lines, { KEY }) or {}
    for _, text in ipairs(drawn) do
      table.insert(answer.lines, { depth = 0, text = text })
    end
    local keys = { { 'r', 'other ranges', function() ask_ranges(place, over, show) end } }
    view.show(answer.lines, source, keys, { is_live = true })
  end)
end

---@param place nchatl.Place
---@param over string|nil Such as `n=1..1000 k=0..10`.
function M.start(place, over)
  server.request('nchatl/sweepChoices', place, {}, function(choices)
    choose(choices.checks, 'Which check should hold?', function(check)
      local asked = { buffer = place.buffer, position = check.position }
      if over then
        return show(asked, over)
      end
      choose(choices.constants, 'Which constant?', function(constant) ask_ranges(asked, constant.text, show) end)
    end)
  end)
end

return M
