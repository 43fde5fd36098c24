-- :checkhealth nchatl
local M = {}

--- The program that the configuration names, if it exists.
---@return string|nil
function M.binary()
  local command = vim.lsp.config.nchatl.cmd
  local path = type(command) == 'table' and vim.fn.exepath(command[1]) or ''
  return path ~= '' and path or nil
end

function M.check()
  vim.health.start('nchatl')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end
  local binary = M.binary()
  if not binary then
    return vim.health.error('the server was not found', {
      'In the nchatl checkout, run `cargo install --locked --path server/nchatl`.',
      "Or name it: vim.lsp.config('nchatl', { cmd = { '/path/to/nchatl', 'lsp' } })",
    })
  end
  local version = vim.system({ binary, '--version' }, { text = true }):wait(5000)
  if version.code ~= 0 then
    return vim.health.error(binary .. ' does not run', version.stderr)
  end
  vim.health.ok(vim.trim(version.stdout or '') .. ' at ' .. binary)
  vim.health.info(('servers running: %d'):format(#vim.lsp.get_clients({ name = 'nchatl' })))
end

return M
