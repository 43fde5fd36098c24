-- `:syntax on` reads every ftdetect file once, which misses ours if it comes before the runtime path is set.
vim.cmd.runtime('ftdetect/nchatl.lua')

if vim.g.loaded_nchatl or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.g.loaded_nchatl = true

vim.api.nvim_set_hl(0, '@lsp.mod.compliance.nchatl', { link = 'nchatlCompliance', default = true })
vim.api.nvim_set_hl(0, '@lsp.mod.ability.nchatl', { link = 'nchatlAbility', default = true })

-- An autocommand rather than `on_attach`, which a user's own configuration would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('nchatl', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'nchatl' then
      require('nchatl.buffers').follow_name(client, event.buf)
      require('nchatl.edits').watch(event.buf)
      require('nchatl.lenses').attach(client, event.buf)
      vim.lsp.completion.enable(true, client.id, event.buf)
    end
  end,
})

local SUBCOMMANDS = {
  'explain', 'map', 'play', 'comply', 'sweep', 'synthesize', 'needed', 'cancel',
  'graph', 'latex', 'ascii', 'unicode', 'import',
}

vim.api.nvim_create_user_command('Nchatl', function(command)
  local name, argument = command.args:match('^(%S*)%s*(.*)$')
  if not vim.list_contains(SUBCOMMANDS, name) then
    return vim.notify('nchatl: use one of ' .. table.concat(SUBCOMMANDS, ', '), vim.log.levels.ERROR)
  end
  if name == 'import' then
    return require('nchatl.import').start(vim.list_slice(command.fargs, 2))
  end
  local ask = require('nchatl.ask')
  ask[name](ask.cursor(), argument ~= '' and argument or nil)
end, {
  nargs = '+',
  desc = 'Ask nchatl about the formula under the cursor',
  complete = function(typed, line)
    if line:find('%simport%s') then
      return vim.tbl_map(vim.fn.fnameescape, vim.fn.getcompletion(typed, 'file'))
    end
    return vim.tbl_filter(function(name)
      return vim.startswith(name, typed)
    end, SUBCOMMANDS)
  end,
})

vim.lsp.enable('nchatl')
