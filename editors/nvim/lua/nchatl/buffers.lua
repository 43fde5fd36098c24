-- Keeps each buffer attached to a server under the name that it has now.
--
-- The server knows a buffer by its name. Neovim does not tell it when that changes, and gives all
-- unnamed buffers the same one. So a renamed buffer is attached afresh, and an unnamed buffer gets
-- a server of its own, whose answers can only be meant for it.
local M = {}

--- The start of the root folder of an unnamed buffer's server. No such folder exists; it only
--- keeps Neovim from sharing that server.
local UNNAMED_ROOT = vim.fn.tempname() .. '-unnamed-'

---@param client vim.lsp.Client
---@return boolean
local function serves_unnamed(client)
  return vim.startswith(client.root_dir or '', UNNAMED_ROOT)
end

--- Neovim's own handlers look a buffer up by its name. These know the buffer already.
---@param buffer integer
---@return table<string, lsp.Handler>
local function handlers_for(buffer)
  ---@param edit lsp.WorkspaceEdit
  ---@param client_id integer
  ---@return boolean is_applied
  local function apply(edit, client_id)
    local client = vim.lsp.get_client_by_id(client_id)
    if not (client and client.attached_buffers[buffer]) then
      return false
    end
    local edits = vim.tbl_get(edit, 'documentChanges', 1, 'edits') or vim.tbl_values(edit.changes)[1]
    vim.lsp.util.apply_text_edits(edits, buffer, client.offset_encoding)
    return true
  end

  return {
    ['textDocument/publishDiagnostics'] = function(_, published, context)
      local client = vim.lsp.get_client_by_id(context.client_id)
      if client and client.attached_buffers[buffer] then
        require('nchatl.diagnostics').show(client, buffer, published.diagnostics)
      end
    end,
    ['textDocument/rename'] = function(failure, edit, context)
      if failure then
        vim.notify('nchatl: ' .. failure.message, vim.log.levels.WARN)
      elseif edit then
        apply(edit, context.client_id)
      end
    end,
    ['workspace/applyEdit'] = function(_, params, context)
      return { applied = apply(params.edit, context.client_id) }
    end,
  }
end

--- Attaches the buffer to a server, starting one if need be.
---@param buffer integer
function M.start(buffer)
  local config = vim.deepcopy(vim.lsp.config.nchatl)
  if vim.api.nvim_buf_get_name(buffer) ~= '' then
    config.root_dir = config.root_markers and vim.fs.root(buffer, config.root_markers)
  else
    config.root_dir = UNNAMED_ROOT .. buffer
    config.handlers = vim.tbl_extend('force', config.handlers or {}, handlers_for(buffer))
    -- Quick fixes then come as commands, whose edits reach the handler above.
    local code_action = { codeActionLiteralSupport = vim.NIL }
    config.capabilities =
      vim.tbl_deep_extend('force', config.capabilities or {}, { textDocument = { codeAction = code_action } })
  end
  vim.lsp.start(config, { bufnr = buffer, reuse_client = config.reuse_client })
end

--- Closes the document under its old name, and has Neovim attach the buffer as if it were new.
---@param client vim.lsp.Client
---@param buffer integer
---@param old_uri string
local function reattach(client, buffer, old_uri)
  vim.lsp.buf_detach_client(buffer, client.id)
  client:notify('textDocument/didClose', { textDocument = { uri = old_uri } })
  if vim.fn.exists('#nvim.lsp.enable#FileType') == 1 then
    vim.api.nvim_exec_autocmds('FileType', { group = 'nvim.lsp.enable', buffer = buffer, modeline = false })
  end
end

--- Call it when the client has attached to the buffer.
---@param client vim.lsp.Client
---@param buffer integer
function M.follow_name(client, buffer)
  local uri = vim.uri_from_bufnr(buffer)
  local group = vim.api.nvim_create_augroup('nchatl.buffers.' .. buffer, {})
  local function check_name()
    if not client.attached_buffers[buffer] then
      return
    end
    local has_outgrown_server = serves_unnamed(client) and vim.api.nvim_buf_get_name(buffer) ~= ''
    if has_outgrown_server or vim.uri_from_bufnr(buffer) ~= uri then
      reattach(client, buffer, uri)
    end
  end
  -- BufNew is the only sign that `:write name` has named the buffer. That also deletes the
  -- buffer's own autocommands, so these are global.
  vim.api.nvim_create_autocmd({ 'BufFilePost', 'BufNew' }, { group = group, nested = true, callback = check_name })
  vim.api.nvim_create_autocmd('LspDetach', {
    group = group,
    callback = function(event)
      if event.buf == buffer and event.data.client_id == client.id then
        vim.api.nvim_clear_autocmds({ group = group })
        if serves_unnamed(client) and not client:is_stopped() then
          client:stop()
        end
      end
    end,
  })
  if not serves_unnamed(client) then
    return
  end

  -- It may have been named while the server was starting.
  vim.schedule(check_name)
  -- Neovim would take a place in this buffer for the root of the file system, and open that.
  client.server_capabilities.definitionProvider = nil
  client.server_capabilities.referencesProvider = nil
  client.server_capabilities.workspaceSymbolProvider = nil
end

return M
