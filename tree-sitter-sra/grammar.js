/**
 * @file The grammar of SRA, a modeling language for configurable control systems.
 * @license MIT
 *
 * It has no conflicts, so a parse stops at the first token that cannot continue the text. The
 * messages of `sra` rely on that. Rules that read better as a message than as "expected …" (what
 * may be assigned, operators in a chain, where `leadsto` may stand) are left to the checker.
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const PREC = {
  quantifier: 0,
  leadsto: 1,
  conditional: 2,
  iff: 3,
  implies: 4,
  since: 5,
  or: 6,
  and: 7,
  compare: 8,
  add: 9,
  multiply: 10,
  prefix: 11,
};

/** @param {RuleOrLiteral} rule */
const commas = (rule) => seq(rule, repeat(seq(',', rule)));

/** @param {RuleOrLiteral} rule */
const list = (rule) => optional(seq(commas(rule), optional(',')));

/** @param {RuleOrLiteral} rule */
const declarations = (rule) => repeat(seq(rule, optional(';')));

export default grammar({
  name: 'sra',

  word: ($) => $.identifier,

  // Every other keyword is one only where no name could stand, and is a name elsewhere.
  reserved: {
    global: (_) => ['if', 'then', 'else', 'forall', 'exists', 'in', 'true', 'false', 'this', 'assume', 'assert'],
  },

  // Word processors and web pages leave no-break and zero-width spaces in pasted text.
  extras: ($) => [
    /[\t-\r \u001a\u0085\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]/,
    $.doc_comment,
    $.line_comment,
    $.block_comment,
  ],

  inline: ($) => [
    $._declaration,
    $._class_member,
    $._scheduler_member,
    $._type,
    $._type_name,
    $._statement,
    $._name,
    $._word,
  ],

  rules: {
    source_file: ($) => declarations($._declaration),

    _declaration: ($) =>
      choice(
        $.import_declaration,
        $.enum_declaration,
        $.class_declaration,
        $.scheduler_declaration,
        $.const_declaration,
        $.predicate_declaration,
        $.function_declaration,
        $.constraint_declaration,
        $.assumption_declaration,
        $.invariant_declaration,
        $.property_declaration,
        $.reachable_declaration,
        $.configuration_declaration,
      ),

    _name: ($) => field('name', $.identifier),

    import_declaration: ($) => seq('import', field('path', $.string)),

    enum_declaration: ($) => seq('enum', $._name, field('body', $.enum_body)),
    enum_body: ($) => seq('{', commas(field('value', $.identifier)), optional(','), '}'),

    const_declaration: ($) => seq('const', $._name, '=', field('value', $._expression)),

    predicate_declaration: ($) =>
      seq('predicate', $._name, field('parameters', $.parameters), '=', field('body', $._expression)),
    function_declaration: ($) =>
      seq(
        'function', $._name, field('parameters', $.parameters),
        ':', field('type', $._type), '=', field('body', $._expression),
      ),
    parameters: ($) => seq('(', list($.parameter), ')'),
    parameter: ($) => seq($._name, ':', field('type', $._type)),

    constraint_declaration: ($) => seq('constraint', $._name, ':', field('body', $._expression)),
    assumption_declaration: ($) => seq('assumption', $._name, ':', field('body', $._expression)),
    invariant_declaration: ($) => seq('invariant', $._name, ':', field('body', $._expression)),
    property_declaration: ($) => seq('property', $._name, ':', field('body', $._expression)),
    reachable_declaration: ($) => seq('reachable', $._name, ':', field('body', $._expression)),

    _type: ($) => choice($._type_name, $.set_type, $.list_type, $.optional_type, $.range_type),
    // A class or an enum may be called `List`.
    _type_name: ($) => choice(alias($.identifier, $.type_identifier), alias('List', $.type_identifier)),
    set_type: ($) => seq('Set', '<', field('element', alias($.identifier, $.type_identifier)), '>'),
    list_type: ($) => seq('List', '<', field('element', alias($.identifier, $.type_identifier)), '>'),
    optional_type: ($) => seq(field('element', $._type_name), '?'),
    range_type: ($) =>
      seq(field('base', $._type_name), '[', field('low', $._expression), '..', field('high', $._expression), ']'),

    // Classes

    class_declaration: ($) => seq('class', $._name, field('body', $.class_body)),
    class_body: ($) => seq('{', declarations($._class_member), '}'),
    _class_member: ($) =>
      choice(
        $.field_declaration,
        $.predicate_declaration,
        $.function_declaration,
        $.method_declaration,
        $.transition_declaration,
      ),

    field_declaration: ($) =>
      seq(
        field('kind', choice('var', 'input', 'event', 'timer', 'param', 'set')),
        $._name,
        ':',
        field('type', $._type),
        optional(seq('=', field('value', $._expression))),
      ),

    method_declaration: ($) => seq('method', $._name, field('parameters', $.parameters), field('body', $.block)),

    transition_declaration: ($) =>
      seq(
        'transition', $._name, '=', '(',
        field('from', choice($._value, $.location_set, $.any_location)), ',',
        field('guard', $._expression), ',',
        field('to', choice($._value, $.any_location)), ',',
        field('effect', $.block), ',',
        field('phase', $._value), ')',
      ),
    location_set: ($) => seq('{', commas($._value), optional(','), '}'),
    any_location: (_) => '*',

    _value: ($) => choice($.identifier, $.qualified_value),
    qualified_value: ($) => seq(field('enum', alias($.identifier, $.type_identifier)), '.', $._name),

    // The scheduler

    scheduler_declaration: ($) => seq('scheduler', field('body', $.scheduler_body)),
    scheduler_body: ($) => seq('{', declarations($._scheduler_member), '}'),
    _scheduler_member: ($) =>
      choice(
        $.phases_declaration,
        $.initial_declaration,
        $.final_declaration,
        $.scheduler_transition,
        $.local_declaration,
        $.terminates_declaration,
      ),

    phases_declaration: ($) => seq('phases', commas(field('phase', $.identifier))),
    initial_declaration: ($) => seq('initial', field('phase', $._value)),
    final_declaration: ($) => seq('final', field('phase', $._value)),
    terminates_declaration: (_) => 'terminates',

    scheduler_transition: ($) =>
      seq(
        'transition', $._name, '=', '(',
        field('from', $._value), ',',
        field('guard', $._expression), ',',
        field('to', $._value), ')',
      ),

    local_declaration: ($) =>
      seq(
        'local', field('phase', $._value),
        optional(seq('for', field('class', alias($.identifier, $.type_identifier)))),
        ':', field('body', $._expression),
      ),

    // Configurations

    configuration_declaration: ($) => seq('configuration', $._name, field('body', $.configuration_body)),
    configuration_body: ($) => seq('{', repeat(seq($.instance_declaration, optional(choice(';', ',')))), '}'),
    instance_declaration: ($) =>
      seq(
        commas($._name), ':',
        field('class', alias($.identifier, $.type_identifier)),
        optional(field('settings', $.settings)),
      ),
    settings: ($) => seq('{', list($.setting), '}'),
    setting: ($) => seq($._name, '=', field('value', $._expression)),

    // Statements

    block: ($) => seq('{', repeat($._statement), '}'),
    _statement: ($) =>
      choice(
        $.assignment,
        $.let_statement,
        $.if_statement,
        $.forall_statement,
        $.assume_statement,
        $.assert_statement,
        $.call_statement,
      ),

    assignment: ($) =>
      seq(
        field('target', choice($._word, $.field_expression)),
        ':=', field('value', choice($._expression, $.havoc)), ';',
      ),
    havoc: (_) => '*',

    let_statement: ($) => seq('let', $._name, '=', field('value', $._expression), ';'),
    // A name that may start a statement. `let` is a keyword there only if another name follows.
    _word: ($) => choice($.identifier, alias('let', $.identifier)),

    if_statement: ($) =>
      seq(
        'if', field('condition', $._expression), optional('then'), field('consequence', $.block),
        optional(seq('else', field('alternative', choice($.block, $.if_statement)))),
      ),

    forall_statement: ($) =>
      seq('forall', field('variable', $.identifier), 'in', field('domain', $._expression), field('body', $.block)),

    assume_statement: ($) => seq('assume', field('condition', $._expression), ';'),
    assert_statement: ($) => seq('assert', field('condition', $._expression), ';'),
    call_statement: ($) => seq($.call_expression, ';'),

    // Expressions

    _expression: ($) =>
      choice(
        $._primary,
        $.integer,
        $.boolean,
        $.set_expression,
        $.filter_expression,
        $.list_expression,
        $.size_expression,
        $.unary_expression,
        $.binary_expression,
        $.if_expression,
        $.quantified_expression,
        $.leadsto_expression,
      ),

    _primary: ($) => choice($._word, $.this, $.field_expression, $.call_expression, $.parenthesized_expression),

    parenthesized_expression: ($) => seq('(', $._expression, ')'),
    field_expression: ($) => seq(field('object', $._primary), '.', field('field', $.identifier)),
    call_expression: ($) =>
      seq(field('callee', choice($._word, $.field_expression)), field('arguments', $.arguments)),
    arguments: ($) => seq('(', list($._expression), ')'),
    set_expression: ($) => seq('{', list($._expression), '}'),
    // `{x in` always starts a filter: a set holds no conditions.
    filter_expression: ($) =>
      seq(
        '{', prec(1, seq(field('variable', $._word), 'in')), field('domain', $._expression),
        ':', field('condition', $._expression), '}',
      ),
    list_expression: ($) => seq('[', list($._expression), ']'),
    size_expression: ($) => seq('|', $._expression, '|'),

    unary_expression: ($) =>
      prec(PREC.prefix, seq(field('operator', choice('!', '-')), field('operand', $._expression))),

    binary_expression: ($) => {
      /** @param {RuleOrLiteral} operator */
      const binary = (operator) =>
        seq(field('left', $._expression), field('operator', operator), field('right', $._expression));
      return choice(
        prec.left(PREC.iff, binary('<==>')),
        prec.right(PREC.implies, binary('==>')),
        prec.left(PREC.since, binary('since')),
        prec.left(PREC.or, binary('||')),
        prec.left(PREC.and, binary('&&')),
        prec.left(PREC.compare, binary(choice('==', '!=', '<', '<=', '>', '>=', 'in', $.not_in, '!!'))),
        prec.left(PREC.add, binary(choice('+', '-'))),
        prec.left(PREC.multiply, binary(choice('*', '/', '%'))),
      );
    },
    // Two tokens, or `!inside` would be read as `!in side`.
    not_in: (_) => prec(PREC.compare, seq('!', 'in')),

    if_expression: ($) =>
      prec.right(
        PREC.conditional,
        seq(
          'if', field('condition', $._expression),
          'then', field('consequence', $._expression),
          'else', field('alternative', $._expression),
        ),
      ),

    quantified_expression: ($) =>
      prec.right(
        PREC.quantifier,
        seq(
          field('quantifier', choice('forall', 'exists')), commas(field('variable', $.identifier)),
          'in', field('domain', $._expression), ':', field('body', $._expression),
        ),
      ),

    leadsto_expression: ($) =>
      prec.right(
        PREC.leadsto,
        seq(
          field('trigger', $._expression), 'leadsto', field('response', $._expression),
          optional(seq('within', field('deadline', $._expression))),
          optional(seq('decreases', $._measures)),
        ),
      ),
    _measures: ($) => prec.right(PREC.leadsto, seq(field('measure', $._expression), optional(seq(',', $._measures)))),

    // Tokens

    this: (_) => 'this',
    boolean: (_) => choice('true', 'false'),
    integer: (_) => /[0-9]+/,
    string: (_) => /"[^"\r\n]*"/,
    identifier: (_) => /[_\p{XID_Start}]\p{XID_Continue}*/,

    doc_comment: (_) => /\/\/\/([^/\r\n][^\r\n]*)?/,
    line_comment: (_) => /\/\/[^\r\n]*/,
    block_comment: (_) => /\/\*[^*]*\*+([^/*][^*]*\*+)*\//,
  },
});
