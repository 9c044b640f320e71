" A run or a counterexample in the pane.
if exists('b:current_syntax')
  finish
endif

syntax match sraRunHeading /\%^.*\|^cycle \d\+\|^configuration\>/
syntax match sraRunLandmark /\%(^cycle \d\+: \)\@20<=the .*\|^\%(loop\|stuck\|awaited\)\>/
syntax match sraRunTransition /\%( takes \)\@7<=\k\+/
syntax match sraRunIdle /\%(\k\+, \)*\k\+ stutters\?$/
syntax match sraRunValue /\%( -> \)\@4<=.*/
syntax match sraRunFormula /`[^`]*`/

highlight default link sraRunHeading Title
highlight default link sraRunLandmark WarningMsg
highlight default link sraRunTransition Function
highlight default link sraRunIdle Comment
highlight default link sraRunValue Changed
highlight default link sraRunFormula String

let b:current_syntax = 'sra_run'
