-- The buffer that shows an explanation.
local M = {}

---@class nchatl.Source
---@field buffer integer
---@field encoding 'utf-8'|'utf-16'|'utf-32'

---@class nchatl.Line
---@field depth integer
---@field text string
---@field range? lsp.Range

--- A key, what it does in a few words, and the action.
---@alias nchatl.Key [string, string, function]

local NAME = 'nchatl://why'
local MAX_HEIGHT = 16

---@param buffer integer
---@param lines string[]
local function fill(buffer, lines)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, true, lines)
  vim.bo[buffer].modifiable = false
end

--- Enters its window, making one below the spec if there is none.
---@return integer buffer
local function open()
  local window = vim.fn.bufwinid(vim.fn.bufnr('^' .. NAME .. '$'))
  if window ~= -1 then
    vim.api.nvim_set_current_win(window)
    return vim.api.nvim_get_current_buf()
  end
  local buffer = vim.fn.bufadd(NAME)
  for option, value in pairs({ buftype = 'nofile', bufhidden = 'wipe', swapfile = false }) do
    vim.bo[buffer][option] = value
  end
  window = vim.api.nvim_open_win(buffer, true, { split = 'below', height = MAX_HEIGHT })
  local looks = { wrap = true, linebreak = true, breakindent = true, conceallevel = 2, concealcursor = 'nc' }
  for option, value in pairs(vim.tbl_extend('force', looks, { number = false, relativenumber = false })) do
    vim.wo[window][0][option] = value
  end
  vim.bo[buffer].filetype = 'nchatl_why'
  return buffer
end

--- Goes by the buffer's number, since it may have no name.
---@param source nchatl.Source
---@param position lsp.Position
local function jump(source, position)
  local window = vim.fn.bufwinid(source.buffer)
  if window == -1 then
    window = vim.fn.win_findbuf(source.buffer)[1] or vim.api.nvim_open_win(source.buffer, false, { split = 'above' })
  end
  vim.api.nvim_set_current_win(window)
  vim.cmd("normal! m'")
  local row = position.line + 1
  vim.fn.cursor(row, vim.str_byteindex(vim.fn.getline(row), source.encoding, position.character, false) + 1)
  vim.cmd('normal! zv')
end

---@param lines nchatl.Line[]
---@param source nchatl.Source
---@param keys nchatl.Key[]
function M.show(lines, source, keys)
  local buffer = open()
  local function go_to_source()
    local range = vim.tbl_get(lines, vim.fn.line('.'), 'range')
    if range and vim.api.nvim_buf_is_loaded(source.buffer) then
      jump(source, range.start)
    end
  end
  local help = {}
  vim.cmd('nmapclear <buffer>')
  for _, key in ipairs({ { '<CR>', 'source', go_to_source }, { 'q', 'close', vim.cmd.close }, unpack(keys) }) do
    vim.keymap.set('n', key[1], function() key[3]() end, { buffer = buffer, nowait = true, desc = key[2] })
    table.insert(help, key[1] .. ' ' .. key[2])
  end
  local text = vim.tbl_map(function(line)
    return ('  '):rep(line.depth) .. line.text
  end, lines)
  fill(buffer, vim.list_extend(text, { '', '-- ' .. table.concat(help, ' · ') }))
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  vim.api.nvim_win_set_height(0, math.min(vim.api.nvim_win_text_height(0, {}).all, MAX_HEIGHT))

  vim.api.nvim_create_autocmd({ 'TextChanged', 'TextChangedI' }, {
    group = vim.api.nvim_create_augroup('nchatl.view', {}),
    -- Not local to the buffer, since the first `:write` of an unnamed one would delete it.
    callback = function(event)
      if event.buf ~= source.buffer then
        return false
      end
      if vim.api.nvim_buf_is_valid(buffer) then
        lines = {}
        fill(buffer, vim.list_extend({ '-- The spec has changed since; this may be out of date.' }, text))
      end
      return true
    end,
  })
end

return M
