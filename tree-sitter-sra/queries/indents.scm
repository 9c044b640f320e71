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
  (parenthesized_expression)
  (predicate_declaration)
  (transition_declaration)
  (scheduler_transition)
  (local_declaration)
  (constraint_declaration)
  (invariant_declaration)
  (property_declaration)
  (assignment)
] @indent.begin

["}" ")"] @indent.branch @indent.end

(block_comment) @indent.auto
