; Where two patterns match a node, the later one wins.

(identifier) @variable

((identifier) @constant
  (#match? @constant "^[A-Z]"))

(type_identifier) @type

((type_identifier) @type.builtin
  (#any-of? @type.builtin "Int" "Bool" "Event" "Timer" "PhaseEnum"))

["Set" "List"] @type.builtin

((identifier) @variable.builtin
  (#match? @variable.builtin "^(phase|All|All_.+)$"))

(this) @variable.builtin

((identifier) @constant.builtin
  (#eq? @constant.builtin "none"))

(assignment
  value: (identifier) @constant.builtin
  (#eq? @constant.builtin "inactive"))

(field_expression field: (identifier) @variable.member)
(field_declaration name: (identifier) @variable.member)
(assignment target: (identifier) @variable.member)
(setting name: (identifier) @variable.member)
(parameter name: (identifier) @variable.parameter)

(class_declaration name: (identifier) @type)
(enum_declaration name: (identifier) @type)

(const_declaration name: (identifier) @constant)
(location_set (identifier) @constant)
(enum_body value: (identifier) @constant)
(qualified_value name: (identifier) @constant)
(_ phase: (identifier) @constant)
(_ from: (identifier) @constant)
(_ to: (identifier) @constant)

(predicate_declaration name: (identifier) @function)
(function_declaration name: (identifier) @function)
(method_declaration name: (identifier) @function.method)
(call_expression callee: (identifier) @function.call)
(call_expression callee: (field_expression field: (identifier) @function.call))

(call_expression
  callee: (identifier) @function.builtin
  (#any-of? @function.builtin "prev" "rose" "fell" "duration" "once" "historically" "min" "max" "abs"))

(transition_declaration name: (identifier) @label)
(scheduler_transition name: (identifier) @label)
(constraint_declaration name: (identifier) @label)
(assumption_declaration name: (identifier) @label)
(invariant_declaration name: (identifier) @label)
(property_declaration name: (identifier) @label)
(reachable_declaration name: (identifier) @label)
(configuration_declaration name: (identifier) @label)

"import" @keyword.import

["class" "enum" "scheduler" "configuration"] @keyword.type

["predicate" "function" "method" "transition"] @keyword.function

[
  "const" "let" "var" "input" "event" "timer" "param" "set"
  "phases" "initial" "final" "local" "for"
  "constraint" "assumption" "invariant" "property" "reachable" "assume" "assert"
  (terminates_declaration)
] @keyword

["if" "then" "else"] @keyword.conditional

["forall" "exists"] @keyword.repeat

["in" "since" "leadsto" "within" "decreases"] @keyword.operator

[
  "<==>" "==>" "||" "&&" "==" "!=" "<" "<=" ">" ">=" "!!"
  "+" "-" "*" "/" "%" "!" "|" ":=" "=" ".." "?"
] @operator

[(havoc) (any_location)] @operator

(not_in "!" @keyword.operator)

["(" ")" "{" "}" "[" "]"] @punctuation.bracket

(set_type ["<" ">"] @punctuation.bracket)
(list_type ["<" ">"] @punctuation.bracket)

["," ";" ":" "."] @punctuation.delimiter

(integer) @number
(boolean) @boolean
(string) @string

[(line_comment) (block_comment)] @comment
(doc_comment) @comment.documentation
