[
  (enum_body)
  (class_body)
  (scheduler_body)
  (configuration_body)
  (settings)
  (block)
  (parameters)
  (arguments)
  (set_expression)
  (filter_expression)
  (list_expression)
  (location_set)
  (parenthesized_expression)
  (const_declaration)
  (predicate_declaration)
  (function_declaration)
  (transition_declaration)
  (scheduler_transition)
  (local_declaration)
  (constraint_declaration)
  (assumption_declaration)
  (invariant_declaration)
  (property_declaration)
  (reachable_declaration)
  (assignment)
  (let_statement)
] @indent.begin

["}" ")" "]"] @indent.branch @indent.end

(block_comment) @indent.auto
