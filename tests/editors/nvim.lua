-- Drives the plugin in real Neovim, by keys where a user would use them. It exits with 1 if a test fails.
-- With NCHATL_TEST set, it runs only the tests that have that in their names.
local folder = vim.fn.tempname()
vim.fn.mkdir(folder, 'p')
local example = vim.fn.readfile('examples/tasks.nchatl')
local messages = {}
vim.o.cmdheight = 5 -- No message waits for a key.
vim.o.showmode = false
vim.notify = function(message)
  table.insert(messages, message)
end

--- The tests run in a coroutine, so that Neovim reads keys and the server's answers meanwhile.
local function pause()
  local running = coroutine.running()
  vim.defer_fn(function()
    assert(coroutine.resume(running))
  end, 20)
  coroutine.yield()
end

local function eventually(what, is_so)
  for _ = 1, 1500 do
    if is_so() then
      return
    end
    pause()
  end
  error(('never happened: %s\n%s'):format(what, vim.fn.join(vim.fn.getline(1, 40), '\n')))
end

local function press(keys)
  vim.g.is_typed = false
  vim.api.nvim_input(keys .. '<Cmd>let g:is_typed = v:true<CR>')
  eventually('the keys ' .. keys, function()
    return vim.g.is_typed
  end)
end

local function go_to(text, offset)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\V' .. text, 'c') > 0, 'not in the buffer: ' .. text)
  vim.fn.cursor(0, vim.fn.col('.') + (offset or 0))
end

local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, true), '\n')
end

local function shows(text)
  eventually('the buffer has ' .. text, function()
    return text_of(0):find(text, 1, true) ~= nil
  end)
end

--- Waits for the lens that is drawn on the cursor's line.
local function lens_is(title)
  eventually('the lens ' .. title, function()
    local row = vim.fn.line('.') - 1
    local marks = vim.api.nvim_buf_get_extmarks(0, -1, { row, 0 }, { row, -1 }, { details = true })
    return vim.iter(marks):any(function(mark)
      return vim.deep_equal(mark[4].virt_text, { { title, 'LspCodeLens' } })
    end)
  end)
end

local function hover_has(text)
  press('K')
  eventually('a hover with ' .. text, function()
    local window = vim.b.lsp_floating_preview
    return window and vim.api.nvim_win_is_valid(window) and text_of(vim.fn.winbufnr(window)):find(text, 1, true) ~= nil
  end)
  vim.cmd.fclose()
end

local function open(name, lines)
  vim.cmd('silent only')
  vim.fn.writefile(lines, folder .. '/' .. name .. '.nchatl')
  vim.cmd.edit(folder .. '/' .. name .. '.nchatl')
end

local function open_example(name)
  open(name, example)
  go_to('check adapt:')
  lens_is('holds at <q0,q3>')
end

local PASSING = { 'agents 1', 'state q { label p }', 'state r', 'assert p at q' }

local function open_unnamed(lines)
  press(':new<CR>:setfiletype nchatl<CR>')
  vim.api.nvim_buf_set_lines(0, 0, -1, true, lines)
  press('G')
end

local function has_errors(count)
  eventually(count .. ' errors', function()
    return #vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) == count
  end)
end

local function is_told(message)
  eventually('the message ' .. message, function()
    return messages[#messages] == message
  end)
end

--- Makes the assertion of PASSING fail by an edit on another line, and then undoes that.
local function lens_follows_edits()
  go_to('assert')
  lens_is('✓ holds at <q>')
  press('2G0f{D3GA { label p }<Esc>G')
  lens_is('✗ holds at <r>')
  has_errors(1)
  vim.api.nvim_buf_set_lines(0, 1, 3, true, { PASSING[2], PASSING[3] })
  lens_is('✓ holds at <q>')
  has_errors(0)
end

local function has_no_lens()
  eventually('no lens', function()
    local marks = vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true })
    return not vim.iter(marks):any(function(mark)
      return vim.tbl_get(mark[4], 'virt_text', 1, 2) == 'LspCodeLens'
    end)
  end)
end

--- Has the next prompt answered with `text`.
local function will_type(text)
  local input = vim.ui.input
  vim.ui.input = function(_, on_confirm)
    vim.ui.input = input
    on_confirm(text)
  end
end

local function rename_to(name)
  will_type(name)
  press('grn')
end

--- Has the next menu choose the entry that starts with `title`.
local function will_choose(title)
  local select = vim.ui.select
  vim.ui.select = function(items, options, on_choice)
    vim.ui.select = select
    on_choice(vim.iter(items):find(function(item)
      return vim.startswith(options.format_item(item), title)
    end))
  end
end

local tests = {}

function tests.gq_formats_the_lines_and_never_as_prose(name)
  open(name, { '// One agent.', 'agents   1', 'state  q {', 'label   p', '}', 'check  p' })
  press('G')
  lens_is('holds at <q>')
  press('4Ggqq')
  assert(text_of(0) == '// One agent.\nagents   1\nstate  q {\n  label p\n}\ncheck  p', text_of(0))
  press('gggqG')
  local tidy = '// One agent.\nagents 1\nstate q {\n  label p\n}\ncheck p'
  assert(text_of(0) == tidy, text_of(0))
  press('GA  &<Esc>gqip')
  is_told('nchatl: the file has syntax errors; mend those first')
  vim.lsp.buf_detach_client(0, vim.lsp.get_clients({ bufnr = 0 })[1].id)
  press('gggqG')
  is_told('nchatl: the server is not attached to this buffer')
  assert(text_of(0) == tidy .. '  &', text_of(0))
end

function tests.the_line_in_the_readme_works_after_syntax_on(name)
  local line = table.concat(vim.fn.readfile('README.md')):match('`(vim%.opt%.runtimepath.-)`')
  local init = folder .. '/init.lua'
  vim.fn.writefile({ "vim.cmd('syntax on')", (line:gsub('/path/to/nchatl', vim.fn.getcwd())) }, init)
  local spec = folder .. '/' .. name .. '.nchatl'
  vim.fn.writefile(PASSING, spec)
  local wait = 'lua vim.wait(30000, function() return #vim.lsp.codelens.get(0) > 0 end)'
  local tell = 'lua io.stdout:write(vim.lsp.codelens.get(0)[1].command.title)'
  local command = { vim.v.progpath, '--clean', '--headless', '-n', '-u', init, spec }
  local result = vim.system(vim.list_extend(command, { '-c', wait, '-c', tell, '-c', 'qall!' })):wait()
  assert(result.stdout == '✓ holds at <q>', vim.inspect(result))
end

function tests.a_renamed_buffer_is_still_checked(name)
  open(name, PASSING)
  lens_follows_edits()
  for index, command in ipairs({ 'file', 'saveas' }) do
    press((':%s %s/%s%d.nchatl<CR>'):format(command, folder, name, index))
    lens_follows_edits()
  end
  press(':0file<CR>')
  lens_follows_edits()
end

function tests.an_unnamed_buffer_is_still_checked_once_it_is_written(name)
  vim.cmd('silent only')
  open_unnamed(PASSING)
  lens_follows_edits()
  local own_server = vim.lsp.get_clients({ bufnr = 0 })[1].id
  press((':w %s/%s.nchatl<CR>'):format(folder, name))
  lens_follows_edits()
  eventually('the end of its own server', function()
    return vim.lsp.get_client_by_id(own_server) == nil
  end)
  press('G0fp<C-]>')
  assert(vim.fn.line('.') == 2)
end

function tests.unnamed_buffers_keep_their_own_answers()
  vim.cmd('silent only')
  open_unnamed(PASSING)
  lens_is('✓ holds at <q>')
  open_unnamed({ 'agents 1', 'state s { label ready }', '', 'check raedy' })
  has_errors(1)
  will_choose('Change to')
  press('wgra')
  lens_is('holds at <s>')
  rename_to('set')
  shows('check set')
  press('grx')
  shows('`set` holds at `s`')
  press('<CR>')
  assert(vim.fn.getline('.') == 'check set')
  vim.cmd('bwipeout!')
  vim.cmd('bwipeout! nchatl://why')
  press('<C-w>t')
  lens_follows_edits()
end

function tests.a_lens_that_cannot_be_refreshed_goes(name)
  open(name, PASSING)
  lens_follows_edits()
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  client:notify('textDocument/didClose', { textDocument = { uri = vim.uri_from_bufnr(0) } })
  press('ggA0<Esc>')
  has_no_lens()
  press(':edit!<CR>')
  lens_follows_edits()
  client:stop(true)
  has_no_lens()
  press('ggA0<Esc>:edit!<CR>')
  lens_follows_edits()
  vim.fn.writefile({ 'agents 1', 'state q', 'state s { label p }', 'assert p at q' }, vim.fn.expand('%'))
  press(':edit!<CR>G')
  lens_is('✗ holds at <s>')
end

function tests.hovers(name)
  open_example(name)
  assert(vim.bo.filetype == 'nchatl' and vim.bo.commentstring == '// %s')
  go_to('<B> <<A>>')
  hover_has('`work2` for agents 61..80 at `q0`')
  go_to('<B> <<A>>', 4)
  hover_has('has a joint strategy')
end

function tests.the_lens_follows_an_error_and_its_fix(name)
  open_example(name)
  press('f<lt>a?<Esc>')
  lens_is('not checked: this check has an error')
  has_errors(1)
  press('2x')
  lens_is('holds at <q3>')
  press('iB<Esc>')
  lens_is('holds at <q0,q3>')
end

function tests.a_quick_lens_does_not_wait_for_a_slow_one(name)
  open(name, {
    'agents 400 state r { label p }',
    'state s[i: 1..100000] { actions a, b, c when #a * #b = 399 -> r else -> s[min(#c + 1, 100000)] }',
    'norm e { forbid a for 1 .. i mod 397, 398 + i mod 3 at s forbid b for 1 + floor(i / 1000) at s }',
    'check <all> <<1..200>> X !p',
    'check p',
  })
  go_to('check p')
  lens_is('holds at <r>')
  go_to('check <all>')
  lens_is('false initially · not checked elsewhere: still working…')
  vim.cmd('bwipeout!')
end

function tests.completion(name)
  open_example(name)
  vim.o.completeopt = 'menuone,noinsert'
  press('Gocheck <lt>B> p1 under sa<C-x><C-o>')
  eventually('the menu', function()
    return vim.fn.pumvisible() == 1
  end)
  press('<C-y><Esc>')
  shows('check <B> p1 under same_for_all')
end

function tests.rename_format_and_convert(name)
  open_example(name)
  go_to('p1')
  rename_to('first')
  shows('formula both = first & p2')
  press('Gocheck   <lt><lt>A>>X(first&p2)<Esc>')
  press('gqq')
  shows('check <<A>> X (first & p2)')
  vim.cmd('Nchatl unicode')
  shows('check ⟨⟨A⟩⟩○(first ∧ p2)')
  vim.cmd('Nchatl latex')
  eventually('the LaTeX', function()
    return vim.fn.getreg('"'):find('\\bigcirc', 1, true) ~= nil
  end)
end

function tests.a_lens_opens_its_explanation(name)
  open_example(name)
  local spec = vim.api.nvim_get_current_buf()
  press('grx')
  shows('cannot ensure that `both` is false in the next state')
  assert(vim.bo.filetype == 'nchatl_why')
  press('c')
  shows('Fewest who are enough: 20.')
  press('<CR>')
  assert(vim.api.nvim_get_current_buf() == spec and vim.fn.getline('.'):find('adapt:'))
  lens_is('holds at <q0,q3>')
  vim.cmd('Nchatl explain q4')
  shows('fails at `q4`')
  press('q')
  vim.cmd('Nchatl explain nowhere')
  is_told('nchatl: there is no state called `nowhere`')
  vim.cmd('Nchatl graph')
  shows('digraph game')
end

local function ask_at(name, file, check, command)
  open(name, vim.fn.readfile(file))
  go_to(check)
  eventually('the server', function()
    return #vim.lsp.get_clients({ bufnr = 0 }) > 0
  end)
  press(':Nchatl ' .. command .. '<CR>')
end

function tests.a_map_is_a_plane_whose_cells_are_explained(name)
  ask_at(name, 'bench/grid.nchatl', 'check <all> <<Crew>> F', 'map')
  shows('`at_cell[1,1]` · holds · thanks to the norm')
  shows(' 1 │S+')
  shows('+ holds only with the norm')
  press('3l2k')
  shows('`at_cell[2,3]` · holds')
  press('<CR>')
  shows('holds at `at_cell[2,3]`')
  press('m')
  shows('@+')
  will_choose('y')
  press('x')
  shows('↑ x')
end

function tests.a_map_of_one_parameter_is_a_strip(name)
  ask_at(name, 'bench/fishery.nchatl', 'check <all> <<>> G', 'map')
  shows('│ · ' .. (' + '):rep(12) .. '\n')
  press('3h')
  shows('`sea[11]` · holds')
  press('gg<CR>')
  is_told('nchatl: move to a state first')
  ask_at(name .. '2', 'examples/tasks.nchatl', 'check adapt', 'map')
  is_told('nchatl: no state has parameters, so there is no map')
end

function tests.a_map_of_a_million_states_zooms_and_turns(name)
  ask_at(name, 'tests/editors/depot.nchatl', 'check', 'map')
  shows('in `depot`, `shift = 1`')
  shows('`stock` 0 to ')
  local whole = text_of(0)
  press('+')
  shows('- zoom out')
  press('-')
  shows(whole)
  will_type('9')
  press('=')
  is_told('nchatl: give a whole number from 1 to 4')
  will_type('3')
  press('=')
  shows('`shift = 3`')
  will_choose('shift')
  press('y')
  shows('↑ shift')
  shows('`cash = 0`')
  will_choose('closed')
  press('o')
  shows('`closed[1]` · fails')
end

function tests.a_map_has_the_names_of_values_and_rounds_huge_counts()
  local function cell(holds)
    return { state = 's', states = 4e20, holds = holds, gained = 0, lost = 0 }
  end
  local map = {
    formula = 'p',
    parameters = { { name = 'k', low = 0, high = 1e9 }, { name = 'mood', low = 0, names = { 'calm', 'angry' } } },
    axes = { { parameter = 0, starts = { 0, 5e8, 1e9 + 1 } }, { parameter = 1, starts = { 0, 1, 2 } } },
    rows = { { cell(0), false }, { cell(4e20), cell(7) } },
  }
  local chart = require('nchatl.chart')
  local lines = vim.list_slice(chart.draw(map, 80).lines, 1, 3)
  assert(vim.deep_equal(lines, { '↑ mood', 'angry │ ■  ◐ ', ' calm │ ·    ' }), vim.inspect(lines))
  local told = chart.describe(map, { 2, 2 })
  assert(told == '`k` 500,000,000 to 1,000,000,000, `mood` angry · holds in 7 of about 4.00e20', told)
end

function tests.a_play_takes_choices_marks_defectors_and_goes_back(name)
  ask_at(name, 'bench/fishery.nchatl', 'check <all> <<>> G', 'explain sea[5]')
  shows('holds at `sea[5]`')
  press('p')
  shows('Round 1. At `sea[5]`')
  shows('0 `fish` ⚠ forbidden')
  will_type('4')
  press('jc')
  shows('2 `rest`')
  shows('⚠ This breaks the norm `closed_season`, with 4 defectors')
  press('n')
  shows('1. `sea[5]` → `sea[3]` · 2 `rest` · 4 `fish` ⚠ 4 defecting\nRound 2.')
  press('u')
  shows('Round 1.')
  shows('Your choice')
  press('w')
  shows('play goes to `sea[7]`')
end

function tests.an_edit_takes_a_play_or_a_map_away(name)
  for command, text in pairs({ play = 'Round 1.', map = 'Map of' }) do
    ask_at(name .. command, 'bench/fishery.nchatl', 'check <all> <<>> G', command)
    shows(text)
    vim.api.nvim_buf_set_lines(vim.fn.bufnr(name .. command), 0, 0, true, { '' })
    shows('The spec has changed; ask again.')
    assert(vim.fn.line('$') == 2 and vim.fn.maparg('<CR>', 'n') == '', text_of(0))
  end
end

local POWER = {
  'const most = 70',
  'agents 100',
  'state on { actions run, wait when #run > most -> off else -> on }',
  'state off',
  'assert lit: <all> <<>> G @on',
}

function tests.a_norm_is_proposed_applied_and_undone(name)
  open(name, POWER)
  press('G')
  lens_is('✗ holds nowhere')
  will_choose('Find a norm')
  press('gra')
  shows('That binds 30% of the agents')
  press('a')
  shows('forbid run for')
  go_to('assert lit')
  lens_is('✓ holds at <on>')
  press('u')
  assert(text_of(0) == table.concat(POWER, '\n'), text_of(0))
end

function tests.a_proposal_for_an_old_text_cannot_be_applied(name)
  open(name, POWER)
  press('G')
  lens_is('✗ holds nowhere')
  press(':Nchatl synthesize<CR>')
  shows('That binds')
  vim.api.nvim_buf_set_lines(vim.fn.bufnr(name), 0, 1, true, { 'const most = 60' })
  shows('The spec has changed; ask again.')
  assert(vim.fn.maparg('a', 'n') == '')
end

function tests.needless_bans_are_marked_and_lifted(name)
  open(name, vim.list_extend({ 'norm rota {', '  forbid run for 1..40', '  forbid wait for 99', '}' }, POWER))
  press('G')
  lens_is('✓ holds at <on>')
  local spec = vim.api.nvim_get_current_buf()
  will_choose('Which bans are needed?')
  press('ggwgra')
  shows('a apply')
  local marked = vim.diagnostic.get(spec, { severity = vim.diagnostic.severity.HINT })
  assert(#marked == 1 and marked[1].lnum == 2, vim.inspect(marked))
  press('aG')
  assert(not text_of(0):find('wait for 99') and not text_of(0):find('1..40', 1, true), text_of(0))
  lens_is('✓ holds at <on>')
end

function tests.a_constant_of_a_crowd_is_swept(name)
  ask_at(name, 'examples/commit.nchatl', 'assert agreement', 'sweep f=0..1000000000')
  shows('`f <= 333_333_333`')
  shows('■■■')
  will_type('f=0..20 quorum=1..1000000000')
  press('r')
  shows('quorum')
  shows('Key: ■ holds')
end

function tests.a_crowd_is_explained_in_counts_and_played(name)
  ask_at(name, 'examples/epidemic.nchatl', 'check unruled', 'explain')
  shows('`week, with ')
  press('p')
  shows('Round 1.')
  press('m')
  shows('Map of')
end

function tests.a_game_with_structure_has_a_map_with_named_values(name)
  ask_at(name, 'examples/tunnel.nchatl', 'assert ruled', 'map')
  shows('train[east]')
  shows('waiting')
end

function tests.a_model_is_imported_with_its_formulas()
  vim.cmd('silent only')
  press(':Nchatl import tests/models/pasture.lcgs tests/models/*.atl<CR>')
  shows('check two_can_save_it')
  go_to('check two_can_save_it')
  lens_is('true initially · holds at <game if grass >= 1> (60 of 65 states)')
  go_to('<<ann, bo>>')
  hover_has('has a joint strategy')
  press(':edit! tests/models/lock.ispl<CR>:Nchatl import<CR>')
  is_told('nchatl: formulas kept as comments: 1; :copen says why')
  shows('state game[')
  assert(vim.bo.filetype == 'nchatl' and vim.fn.getqflist()[1].text:find('knowledge'))
  vim.cmd('silent only!')
end

function tests.an_import_goes_to_its_error()
  vim.fn.writefile({ 'const a = 1;', 'player p = nobody;' }, folder .. '/wrong one.lcgs')
  vim.cmd('new')
  press(':Nchatl import ' .. folder .. '/wrong\\ one.lcgs<CR>')
  is_told(('nchatl: %s/wrong one.lcgs:2: there is no template called `nobody`'):format(folder))
  assert(vim.fn.expand('<cword>') == 'nobody')
end

function tests.syntax_tells_the_operators_apart(name)
  open(name, { 'coalition G = 1 state q { when 1 < 2 -> q }', 'check <G> <<G>> G true' })
  local function group(line, column)
    return vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name')
  end
  local groups = { group(1, 11), group(1, 34), group(2, 7), group(2, 11), group(2, 13), group(2, 17) }
  local expected = { '', '', 'nchatlCompliance', 'nchatlAbility', 'nchatlMembers', 'nchatlAbility' }
  assert(vim.deep_equal(groups, expected), vim.inspect(groups))
end

function tests.health_and_help()
  vim.cmd('checkhealth nchatl')
  shows('OK nchatl ')
  vim.cmd.helptags('editors/nvim/doc')
  vim.cmd.help('nchatl')
  shows(':Nchatl explain')
end

-- Neovim 0.12 is not packaged where these tests get their editor, so its one new function is stood in for.
function tests.lenses_are_left_to_a_newer_neovim(name)
  local enabled
  vim.lsp.codelens.enable = function(enable, filter)
    enabled = enable and filter.bufnr
  end
  open(name, example)
  local is_enabled = pcall(eventually, 'enabling', function()
    return enabled == vim.api.nvim_get_current_buf()
  end)
  vim.lsp.codelens.enable = nil
  assert(is_enabled)
end

local function run()
  local passed, failed = 0, 0
  for name in pairs(tests) do
    tests[name] = name:find(vim.env.NCHATL_TEST or '', 1, true) and tests[name] or nil
  end
  for name, test in vim.spairs(tests) do
    local is_ok, failure = pcall(test, name)
    io.stdout:write(('\n%s %s %s\n'):format(is_ok and 'ok' or 'FAILED', name, failure or ''))
    passed, failed = passed + (is_ok and 1 or 0), failed + (is_ok and 0 or 1)
  end
  io.stdout:write(('nvim: %d passed, %d failed\n'):format(passed, failed))
  vim.cmd(failed == 0 and passed > 0 and 'qall!' or 'cquit!')
end

vim.schedule(coroutine.wrap(run))
