-- Numbers as the user reads and types them.
local M = {}

--- With separators. A count that JSON may have rounded says so.
---@param count number
---@return string
function M.amount(count)
  if math.abs(count) >= 2 ^ 53 then
    return (('about %.2e'):format(count):gsub('e%+', 'e'))
  end
  local digits = ('%.0f'):format(math.abs(count)):reverse():gsub('(%d%d%d)', '%1,'):gsub(',$', '')
  return (count < 0 and '-' or '') .. digits:reverse()
end

--- Asks for a whole number within bounds. Separators may be typed.
---@param subject string
---@param low integer
---@param high integer
---@param on_number fun(number: integer)
function M.input(subject, low, high, on_number)
  local bounds = ('from %s to %s'):format(M.amount(low), M.amount(high))
  vim.ui.input({ prompt = ('%s (%s): '):format(subject, bounds) }, function(typed)
    if not typed or typed == '' then
      return
    end
    local number = tonumber(typed:gsub('[,_%s]', ''):match('^%-?%d+$') or '')
    if number and low <= number and number <= high then
      on_number(number)
    else
      vim.notify('nchatl: give a whole number ' .. bounds, vim.log.levels.WARN)
    end
  end)
end

return M
