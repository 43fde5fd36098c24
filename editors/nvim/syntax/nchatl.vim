scriptencoding utf-8

if exists('b:current_syntax')
  finish
endif

syntax keyword nchatlStatement const agents coalition state initial norm label actions when else forbid
syntax keyword nchatlKeyword for at if under of in mod and or not
syntax keyword nchatlConstant all true false
syntax match nchatlConstant /[⊤⊥∅]/
syntax match nchatlFunction /\<\%(min\|max\|abs\|floor\|ceil\|size\)\ze\s*(/
" These words are not reserved, so each is a keyword only in its place.
syntax match nchatlStatement /\%(^\|[{;]\)\@1<=\s*\%(let\ze\s\+\k\+\s*[=(]\|\%(require\|become\)\ze\s\+\k\)/
syntax match nchatlStatement /^\s*\%(reachable\ze\s*\%($\|[;/]\)\|local\ze\s*{\)/
syntax match nchatlKeyword /\%(\<become\s\+\k\+\s\+\)\@80<=after\>/
syntax match nchatlConstant /\%([>→|]\s*\)\@8<=stay\>\|\%(:\s*\)\@8<=bool\ze\s*[],]/
syntax match nchatlFunction /\<\%(sum\|count\|forall\|exists\)\ze\s*(\s*\k\+\s\+\%(in\>\|∈\)/
syntax match nchatlNumber /\<\d[0-9_]*\%(\.\d[0-9_]*\)\=%\=/
syntax match nchatlCount /#\k\+/
syntax match nchatlComment "//.*$" contains=@Spell
syntax region nchatlComment start="/\*" end="\*/" contains=@Spell extend
syntax cluster nchatlExpression contains=nchatlKeyword,nchatlConstant,nchatlFunction,nchatlNumber,nchatlComment

" Angle brackets and the letters X G F U are operators only inside formulas.
syntax region nchatlFormula matchgroup=nchatlStatement start=/\<\%(formula\|check\|assert\)\>/ matchgroup=NONE keepend
      \ end=/\ze\<\%(const\|agents\|coalition\|state\|initial\|norm\|formula\|check\|assert\|under\|at\)\>\|^\ze\s*\%(reachable\s*$\|local\s*{\)/
      \ contains=@nchatlExpression,nchatlMembers,nchatlAbility,nchatlState,nchatlIff,nchatlBraces,nchatlIndices
syntax region nchatlMembers contained matchgroup=nchatlCompliance start=/[<⟨]/ end=/[>⟩]/ contains=@nchatlExpression,nchatlBraces,nchatlIndices
syntax region nchatlMembers contained matchgroup=nchatlAbility
      \ start=/<<\|⟨⟨\|\[\[\|[⟪⟦《]/ end=/>>\|⟩⟩\|\]\]\|[⟫⟧》]/ contains=@nchatlExpression,nchatlBraces,nchatlIndices
syntax region nchatlBraces contained matchgroup=nchatlBracket start=/{/ end=/}/ contains=@nchatlExpression,nchatlBraces
syntax region nchatlIndices contained matchgroup=nchatlBracket start=/\%(\k\@1<=\%(\<[XGFU]\)\@2<!\)\[/ end=/]/ contains=@nchatlExpression,nchatlTable
syntax region nchatlTable contained matchgroup=nchatlBracket start=/\[/ end=/]/ contains=@nchatlExpression,nchatlTable
syntax match nchatlAbility /\<[XGFU𝒰]\>\|[○◯□◻◇◊]/ contained
syntax match nchatlState /@\k\+/ contained
syntax match nchatlIff /<->/ contained
syntax sync minlines=200

highlight default link nchatlStatement Statement
highlight default link nchatlKeyword Keyword
highlight default link nchatlConstant Constant
highlight default link nchatlFunction Function
highlight default link nchatlNumber Number
highlight default link nchatlCount Identifier
highlight default link nchatlState Type
highlight default link nchatlComment Comment
highlight default link nchatlLens Comment
highlight default link nchatlCompliance WarningMsg
highlight default link nchatlAbility Special

let b:current_syntax = 'nchatl'
