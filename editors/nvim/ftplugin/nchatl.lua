vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,://'
vim.bo.expandtab = true
vim.bo.formatexpr = "v:lua.require'nchatl.format'.expression()"
vim.opt_local.formatoptions:remove('t')
vim.bo.shiftwidth = 2
vim.bo.smartindent = true
vim.opt_local.iskeyword:append("'")
vim.opt_local.matchpairs:append({ '⟨:⟩', '⟪:⟫', '⟦:⟧' })
-- Lenses are the answers here, and most colour schemes all but hide them.
vim.opt_local.winhighlight:append({ LspCodeLens = 'nchatlLens' })
vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< smartindent< iskeyword< matchpairs<'
  .. ' winhighlight< formatexpr< formatoptions<'

-- Neovim 0.12 has this mapping itself.
if vim.fn.maparg('grx', 'n') == '' then
  vim.keymap.set('n', 'grx', vim.lsp.codelens.run, { buffer = true, desc = 'Explain the lens on this line' })
  vim.b.undo_ftplugin = vim.b.undo_ftplugin .. ' | silent! nunmap <buffer> grx'
end

if vim.fn.has('nvim-0.11') == 1 and not require('nchatl.health').binary() then
  vim.notify_once('nchatl: the server is not on PATH; see :checkhealth nchatl', vim.log.levels.WARN)
end
