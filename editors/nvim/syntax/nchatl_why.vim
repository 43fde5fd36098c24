scriptencoding utf-8

if exists('b:current_syntax')
  finish
endif

syntax region nchatlWhyCode matchgroup=Conceal start=/`/ end=/`/ oneline concealends
syntax match nchatlWhyHolds /\<holds\ze at\>/
syntax match nchatlWhyFails /\<fails\ze at\>/
syntax match nchatlWhyNote /^-- .*/
syntax match nchatlWhyBreach /⚠.*/ contains=nchatlWhyCode

" The cells of a map follow its axis, and its key starts with `Key:`.
syntax match nchatlMapCells /│.*\|^Key: .*/ contains=nchatlMapHolds,nchatlMapGained,nchatlMapLost,nchatlMapStart
syntax match nchatlMapHolds /[■◐]/ contained
syntax match nchatlMapGained /+/ contained
syntax match nchatlMapLost /-/ contained
syntax match nchatlMapStart /[S@]/ contained

highlight default link nchatlWhyCode Identifier
highlight default link nchatlWhyHolds DiagnosticOk
highlight default link nchatlWhyFails DiagnosticError
highlight default link nchatlWhyNote Comment
highlight default link nchatlWhyBreach DiagnosticWarn
highlight default link nchatlMapHolds DiagnosticOk
highlight default link nchatlMapGained DiagnosticOk
highlight default link nchatlMapLost DiagnosticError
highlight default link nchatlMapStart DiagnosticWarn

let b:current_syntax = 'nchatl_why'
