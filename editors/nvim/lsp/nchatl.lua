local ask = require('nchatl.ask')
local lenses = require('nchatl.lenses')

---@param run fun(place: lsp.TextDocumentPositionParams)
---@return fun(command: lsp.Command, context: table)
local function on_argument(run)
  return function(command, context)
    lenses.restore(context.client_id)
    run(command.arguments[1] --[[@as lsp.TextDocumentPositionParams]])
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'nchatl', 'lsp' },
  filetypes = { 'nchatl' },
  root_markers = { '.git' },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = lenses.handlers(),
  commands = {
    ['nchatl.explain'] = on_argument(ask.explain),
    ['nchatl.comply'] = on_argument(ask.comply),
    ['nchatl.copyLatex'] = on_argument(ask.latex),
  },
}
