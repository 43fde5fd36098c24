local ask = require('nchatl.ask')
local lenses = require('nchatl.lenses')

---@param run fun(place: nchatl.Place)
---@return fun(command: lsp.Command, context: table)
local function on_argument(run)
  return function(command, context)
    lenses.restore(context.client_id)
    run({ buffer = context.bufnr, position = command.arguments[1].position })
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'nchatl', 'lsp' },
  filetypes = { 'nchatl' },
  root_markers = { '.git' },
  -- The one hook that is given the buffer. It starts the client itself, as an unnamed buffer needs its own.
  root_dir = function(buffer)
    require('nchatl.buffers').start(buffer)
  end,
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = lenses.handlers(),
  commands = {
    ['nchatl.explain'] = on_argument(ask.explain),
    ['nchatl.comply'] = on_argument(ask.comply),
    ['nchatl.sweep'] = on_argument(ask.sweep),
    ['nchatl.synthesize'] = on_argument(ask.synthesize),
    ['nchatl.neededBans'] = on_argument(ask.needed),
    ['nchatl.copyLatex'] = on_argument(ask.latex),
  },
}
