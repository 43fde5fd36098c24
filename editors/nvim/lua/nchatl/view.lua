-- The buffer that shows an explanation, a map or a play.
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

---@class nchatl.ViewOptions
---@field is_live? boolean It is worked with rather than read: it may be tall, and an edit takes it away.
---@field cursor? [integer, integer] A line and a screen column.
---@field on_move? fun() Called when the cursor has moved.

local NAME = 'nchatl://why'
local MAX_HEIGHT = 16

--- How many times something has been shown, so that a watcher knows when its view has been replaced.
local shown = 0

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
  local plain = { number = false, relativenumber = false, signcolumn = 'no', foldcolumn = '0', list = false }
  for option, value in pairs(vim.tbl_extend('force', looks, plain)) do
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

--- The columns and lines that a live view may take.
---@param source integer The spec's buffer, below which the view opens.
---@return integer width, integer height
function M.room(source)
  local window = vim.fn.bufwinid(vim.fn.bufnr('^' .. NAME .. '$'))
  window = window ~= -1 and window or math.max(vim.fn.bufwinid(source), 0)
  return vim.api.nvim_win_get_width(window), math.max(20, math.floor(vim.o.lines * 0.7))
end

--- Changes one line of the view that the cursor is in.
---@param row integer
---@param text string
function M.set_line(row, text)
  vim.bo.modifiable = true
  vim.api.nvim_buf_set_lines(0, row - 1, row, true, { text })
  vim.bo.modifiable = false
end

--- Calls `on_change` once, when the spec changes by any means, unless the view has been replaced by then.
---@param source integer
---@param on_change fun()
local function watch(source, on_change)
  local own = shown
  local function changed()
    vim.schedule(function()
      if own == shown then
        shown = shown + 1
        on_change()
      end
    end)
    return true
  end
  vim.api.nvim_buf_attach(source, false, { on_lines = changed, on_reload = changed, on_detach = changed })
end

--- A later key takes the place of an earlier one.
---@param buffer integer
---@param keys nchatl.Key[]
---@return string help
local function bind(buffer, keys)
  for _, mapping in ipairs(vim.api.nvim_buf_get_keymap(buffer, 'n')) do
    vim.keymap.del('n', mapping.lhs, { buffer = buffer })
  end
  local order, meanings = {}, {}
  for _, key in ipairs({ { 'q', 'close', vim.cmd.close }, unpack(keys) }) do
    vim.keymap.set('n', key[1], function() key[3]() end, { buffer = buffer, nowait = true, desc = key[2] })
    if not meanings[key[1]] then
      table.insert(order, key[1])
    end
    meanings[key[1]] = key[1] .. ' ' .. key[2]
  end
  return '-- ' .. table.concat(vim.tbl_map(function(key) return meanings[key] end, order), ' · ')
end

---@param lines nchatl.Line[]
---@param source nchatl.Source
---@param keys nchatl.Key[]
---@param options nchatl.ViewOptions|nil
function M.show(lines, source, keys, options)
  options = options or {}
  shown = shown + 1
  local buffer = open()
  local function go_to_source()
    local range = vim.tbl_get(lines, vim.fn.line('.'), 'range')
    if range and vim.api.nvim_buf_is_loaded(source.buffer) then
      jump(source, range.start)
    end
  end
  local help = bind(buffer, { { '<CR>', 'source', go_to_source }, unpack(keys) })
  local text = vim.tbl_map(function(line)
    return ('  '):rep(line.depth) .. line.text
  end, lines)
  fill(buffer, vim.list_extend(text, { '', help }))
  local _, tallest = M.room(source.buffer)
  local height = vim.api.nvim_win_text_height(0, {}).all
  vim.api.nvim_win_set_height(0, math.min(height, options.is_live and tallest or MAX_HEIGHT))
  local row, column = unpack(options.cursor or { 1, 1 })
  vim.fn.winrestview({ topline = 1 })
  vim.fn.cursor(row, math.max(1, vim.fn.virtcol2col(0, row, column)))

  local group = vim.api.nvim_create_augroup('nchatl.view', {})
  if options.on_move then
    vim.api.nvim_create_autocmd('CursorMoved', { group = group, buffer = buffer, callback = options.on_move })
    options.on_move()
  end
  watch(source.buffer, function()
    if not vim.api.nvim_buf_is_valid(buffer) then
      return
    end
    lines = {}
    if options.is_live then
      vim.api.nvim_clear_autocmds({ group = group })
      fill(buffer, { '-- The spec has changed; ask again.', bind(buffer, {}) })
    else
      fill(buffer, vim.list_extend({ '-- The spec has changed since; this may be out of date.' }, text))
    end
  end)
end

return M
