[
  (source_file)
  (class_body)
  (scheduler_body)
  (configuration_body)
  (predicate_declaration)
  (function_declaration)
  (method_declaration)
  (block)
  (filter_expression)
  (quantified_expression)
  (forall_statement)
] @local.scope

(class_declaration name: (identifier) @local.definition.type)
(enum_declaration name: (identifier) @local.definition.type)
(const_declaration name: (identifier) @local.definition.constant)
(enum_body value: (identifier) @local.definition.constant)

((phases_declaration phase: (identifier) @local.definition.constant)
  (#set! definition.constant.scope "global"))

((predicate_declaration name: (identifier) @local.definition.function)
  (#set! definition.function.scope "parent"))

((function_declaration name: (identifier) @local.definition.function)
  (#set! definition.function.scope "parent"))

((method_declaration name: (identifier) @local.definition.method)
  (#set! definition.method.scope "parent"))

(field_declaration name: (identifier) @local.definition.field)
(parameter name: (identifier) @local.definition.parameter)
(instance_declaration name: (identifier) @local.definition.var)
(quantified_expression variable: (identifier) @local.definition.var)
(filter_expression variable: (identifier) @local.definition.var)
(let_statement name: (identifier) @local.definition.var)
(forall_statement variable: (identifier) @local.definition.var)

[(identifier) (type_identifier)] @local.reference
