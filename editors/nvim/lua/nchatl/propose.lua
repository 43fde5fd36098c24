-- Proposed bans, and the bans that are not needed. An edit of the spec takes the offer away.
local server = require('nchatl.server')
local view = require('nchatl.view')

local M = {}

local NEEDLESS = vim.api.nvim_create_namespace('nchatl.needless')

---@param buffer integer
---@param ranges lsp.Range[]
local function mark_needless(buffer, ranges)
  vim.diagnostic.set(NEEDLESS, buffer, vim.tbl_map(function(range)
    local text = vim.api.nvim_buf_get_lines(buffer, range.start.line, range.start.line + 1, true)[1]
    return {
      lnum = range.start.line,
      col = text:find('%S') - 1,
      end_col = #text,
      severity = vim.diagnostic.severity.HINT,
      source = 'nchatl',
      message = 'no assertion depends on this ban',
    }
  end, ranges))
  local function clear()
    vim.schedule(function() vim.diagnostic.reset(NEEDLESS, buffer) end)
    return true
  end
  vim.api.nvim_buf_attach(buffer, false, { on_lines = clear, on_reload = clear })
end

---@param method string
---@param place nchatl.Place
function M.ask(method, place)
  vim.api.nvim_echo({ { 'nchatl: searching; :Nchatl cancel stops it' } }, false, {})
  server.request(method, place, {}, function(answer, source)
    vim.api.nvim_echo({}, false, {})
    local tick = vim.b[source.buffer].changedtick
    local function apply()
      if vim.b[source.buffer].changedtick ~= tick then
        return vim.notify('nchatl: the spec has changed; ask again', vim.log.levels.WARN)
      end
      vim.cmd.close()
      vim.lsp.util.apply_text_edits(answer.edits, source.buffer, source.encoding)
    end
    if answer.needless then
      mark_needless(source.buffer, answer.needless)
    end
    view.show(answer.lines, source, #answer.edits > 0 and { { 'a', 'apply', apply } } or {}, { is_live = true })
  end)
end

return M
