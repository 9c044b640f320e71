" For as long as there is no tree-sitter parser.
if exists('b:current_syntax')
  finish
endif

syntax keyword sraKeyword import enum class scheduler predicate constraint invariant property configuration
syntax keyword sraKeyword const function assumption reachable terminates
syntax keyword sraKeyword var input event timer param set method transition phases initial final local for
syntax keyword sraKeyword if then else forall exists in assume assert let since leadsto within decreases
syntax keyword sraType Int Bool Event Timer Set List PhaseEnum
syntax keyword sraConstant true false inactive none this phase
syntax match sraConstant /\<All\%(_\k\+\)\?\>\|\<\d\+\>/
syntax match sraBuiltIn /\<\%(prev\|rose\|fell\|duration\|once\|historically\|min\|max\|abs\)\ze(/
syntax region sraString start=/"/ end=/"/ oneline
syntax match sraComment "//.*" contains=@Spell
syntax region sraComment start="/\*" end="\*/" contains=@Spell

highlight default link sraKeyword Keyword
highlight default link sraType Type
highlight default link sraConstant Constant
highlight default link sraBuiltIn Function
highlight default link sraString String
highlight default link sraComment Comment

let b:current_syntax = 'sra'
