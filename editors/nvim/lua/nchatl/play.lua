-- A play against the strategy, a round at a time.
local numbers = require('nchatl.numbers')
local server = require('nchatl.server')
local view = require('nchatl.view')

local M = {}

---@class nchatl.Group
---@field agents string
---@field size integer
---@field actions { action: string, legal: boolean, count: integer }[]

--- The answer to `nchatl/play`.
---@class nchatl.Turn
---@field start string
---@field state string
---@field round integer
---@field status string
---@field groups nchatl.Group[]
---@field defectors integer
---@field lines nchatl.Line[]
---@field next string

--- What is asked for a round, and the round before it.
---@class nchatl.Round
---@field start? string
---@field state? string
---@field round integer
---@field counts? integer[][]
---@field chosen? [integer, integer][] The groups and actions whose counts the user has set, the latest last.
---@field before? { asked: nchatl.Round, turn: nchatl.Turn }

local ROUNDS_SHOWN = 5

--- The counts with one of them changed. The rest of its group makes up the difference: first those
--- actions that the user has not set, and of them the legal ones.
---@param turn nchatl.Turn
---@param chosen [integer, integer][] Its last entry is the one that changes.
---@param count integer
---@return integer[][]
local function counts_with(turn, chosen, count)
  local counts = vim.tbl_map(function(group)
    return vim.tbl_map(function(action) return action.count end, group.actions)
  end, turn.groups)
  local group, action = unpack(chosen[#chosen])
  local own, firmness = counts[group], {}
  for index, it in ipairs(turn.groups[group].actions) do
    firmness[index] = index - (it.legal and 2 or 1) * #own
  end
  for age, choice in ipairs(chosen) do
    if choice[1] == group then
      firmness[choice[2]] = age
    end
  end
  local order = vim.fn.range(1, #own)
  table.sort(order, function(a, b) return firmness[a] < firmness[b] end)
  local excess = count - own[action]
  own[action] = count
  for _, other in ipairs(order) do
    local taken = math.min(own[other], excess)
    own[other], excess = own[other] - taken, excess - taken
  end
  return counts
end

---@param turn nchatl.Turn
---@return string
local function summary(turn)
  local parts = { ('%d. `%s` → `%s`'):format(turn.round + 1, turn.state, turn.next) }
  for _, group in ipairs(turn.groups) do
    for _, action in ipairs(group.actions) do
      if action.count > 0 then
        table.insert(parts, ('%s `%s`'):format(numbers.amount(action.count), action.action))
      end
    end
  end
  local breach = turn.defectors > 0 and (' ⚠ %s defecting'):format(numbers.amount(turn.defectors)) or ''
  return table.concat(parts, ' · ') .. breach
end

---@param asked nchatl.Round
---@param turn nchatl.Turn
---@return nchatl.Line[] lines
---@return table<integer, [integer, integer]> choices The group and the action on each line that has one.
local function lines_of(asked, turn)
  local lines, choices = {}, {}
  local function add(depth, text)
    table.insert(lines, { depth = depth, text = text })
  end
  local before = asked.before
  while before and #lines < ROUNDS_SHOWN do
    table.insert(lines, 1, { depth = 0, text = summary(before.turn) })
    before = before.asked.before
  end
  add(0, ('Round %d. %s'):format(turn.round + 1, turn.status))
  for group_index, group in ipairs(turn.groups) do
    add(0, ('Choose for %s:'):format(group.agents))
    local width = #numbers.amount(group.size)
    for index, action in ipairs(group.actions) do
      local count, warning = numbers.amount(action.count), action.legal and '' or ' ⚠ forbidden'
      add(1, ('%s%s `%s`%s'):format((' '):rep(width - #count), count, action.action, warning))
      choices[#lines] = { group_index, index }
    end
  end
  return vim.list_extend(lines, turn.lines), choices
end

---@param place nchatl.Place
---@param asked nchatl.Round
local function show(place, asked)
  local params = { start = asked.start, state = asked.state, round = asked.round, counts = asked.counts }
  server.request('nchatl/play', place, params, function(turn, source)
    local lines, choices = lines_of(asked, turn)
    local here = { start = turn.start, state = turn.state, round = turn.round, before = asked.before }
    local function choose()
      local choice = choices[vim.fn.line('.')]
      if not choice then
        return vim.notify("nchatl: move to an action's line first", vim.log.levels.WARN)
      end
      local group = turn.groups[choice[1]]
      local least = #group.actions == 1 and group.size or 0
      numbers.input('How many play ' .. group.actions[choice[2]].action, least, group.size, function(count)
        local chosen = vim.list_extend(vim.deepcopy(asked.chosen or {}), { choice })
        show(place, vim.tbl_extend('force', here, { chosen = chosen, counts = counts_with(turn, chosen, count) }))
      end)
    end
    local before = { asked = asked, turn = turn }
    local following = { start = turn.start, state = turn.next, round = turn.round + 1, before = before }
    local ask = require('nchatl.ask')
    local keys = {
      { 'c', 'choose', choose },
      { 'w', 'worst', function() show(place, here) end },
      { 'n', 'next', function() show(place, following) end },
      { 'u', 'back', function() show(place, asked.before and asked.before.asked or asked) end },
      { 'e', 'explain', function() ask.explain(place, turn.state) end },
      { 'm', 'map', function() ask.map(place, turn.state) end },
    }
    local latest = asked.chosen and asked.chosen[#asked.chosen] or { 1, 1 }
    local line = vim.iter(pairs(choices)):find(function(_, choice) return vim.deep_equal(choice, latest) end)
    view.show(lines, source, keys, { is_live = true, cursor = { line or 1, 3 } })
  end)
end

---@param place nchatl.Place
---@param state string|nil
function M.start(place, state)
  show(place, { state = state, round = 0 })
end

return M
