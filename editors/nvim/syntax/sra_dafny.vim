" The Dafny that sra writes, for users who have no Dafny plugin.
if exists('b:current_syntax')
  finish
endif

syntax keyword sraDafnyKeyword class const constructor datatype function ghost lemma method module predicate
syntax keyword sraDafnyKeyword static trait twostate type var assert assume case decreases else ensures exists
syntax keyword sraDafnyKeyword forall if in invariant match modifies old reads requires returns then while
syntax keyword sraDafnyType bool imap int iset map nat object seq set
syntax keyword sraDafnyConstant true false null this
syntax region sraDafnyString start=/"/ skip=/\\./ end=/"/ oneline
syntax match sraDafnyComment "//.*"
syntax region sraDafnyComment start="/\*" end="\*/"

highlight default link sraDafnyKeyword Keyword
highlight default link sraDafnyType Type
highlight default link sraDafnyConstant Constant
highlight default link sraDafnyString String
highlight default link sraDafnyComment Comment

let b:current_syntax = 'sra_dafny'
