if exists('b:current_syntax')
  finish
endif

syntax region nchatlWhyCode matchgroup=Conceal start=/`/ end=/`/ oneline concealends
syntax match nchatlWhyHolds /\<holds\ze at\>/
syntax match nchatlWhyFails /\<fails\ze at\>/
syntax match nchatlWhyNote /^-- .*/

highlight default link nchatlWhyCode Identifier
highlight default link nchatlWhyHolds DiagnosticOk
highlight default link nchatlWhyFails DiagnosticError
highlight default link nchatlWhyNote Comment

let b:current_syntax = 'nchatl_why'
