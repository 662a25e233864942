/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

/**
 * One or more of `rule`, separated by commas, with an optional trailing comma.
 * @param {RuleOrLiteral} rule
 * @returns {SeqRule}
 */
const list = (rule) => seq(rule, repeat(seq(',', rule)), optional(','));

/**
 * @param {RuleOrLiteral} left
 * @param {RuleOrLiteral} operator
 * @param {RuleOrLiteral} right
 * @returns {SeqRule}
 */
const infix = (left, operator, right) =>
  seq(field('left', left), field('operator', operator), field('right', right));

/**
 * @param {GrammarSymbols<string>} $
 * @returns {SeqRule}
 */
const argumentsOf = ($) => seq('(', optional(list(choice($._index, $.indexed_port))), ')');

/**
 * @param {GrammarSymbols<string>} $
 * @returns {SeqRule}
 */
const boundOperand = ($) => seq('[', list($.binder), ']', field('operand', $._formula));

/**
 * A name where it is used, which may be that of another file's declaration.
 * @param {GrammarSymbols<string>} $
 * @returns {ChoiceRule}
 */
const usedName = ($) => choice($.identifier, $.qualified_name);

/**
 * @param {RuleOrLiteral} left
 * @param {RuleOrLiteral} right
 * @returns {Rule[]}
 */
const arithmetic = (left, right) => [
  prec.left(4, infix(left, choice('*', '/', '%'), right)),
  prec.left(3, infix(left, choice('+', '-'), right)),
];

const IDENTIFIER = /[_\p{XID_Start}][\p{XID_Continue}'₀-₉]*/;
const NOT = choice('not', '¬');
const ALL = choice('&', '∧');
const ANY = choice('|', '∨');
const AND = choice('and', '⊗');
const COALESCE = choice('+', '⊎');
const OR = choice('or', '⊕');
const IN = choice('in', '∈');
// Text in decomposed form spells a struck-through sign as two characters.
const UNEQUAL = choice('!=', '≢', '≠', alias('≡\u0338', '≢'), alias('=\u0338', '≠'));
const COMPARISON = choice('==', '≡', UNEQUAL, '<=', '≤', '>=', '≥', '<', '>');

module.exports = grammar({
  name: 'fpcl',

  // A keyword is one only where it can stand, so `in`, `at`, `if`, `for` and the like remain names.
  // `only`, `size`, `when`, `atleast` and their kin are parsed as names for the same reason.
  word: ($) => $.identifier,

  extras: ($) => [/[\p{White_Space}\u200B\u2060\uFEFF]/, $.comment, $.doc_comment],

  rules: {
    source_file: ($) => repeat($._statement),

    _statement: ($) =>
      choice(
        $.algebra_statement,
        $.const_statement,
        $.set_statement,
        $.port_statement,
        $.let_statement,
        $.config_statement,
        $.assert_statement,
        $.eval_statement,
        $.import_statement,
      ),

    algebra_statement: ($) => seq('algebra', field('algebra', $._algebra)),
    _algebra: ($) => alias($.identifier, $.algebra_name),

    const_statement: ($) => seq('const', field('name', $.identifier), '=', field('value', $._index)),
    set_statement: ($) =>
      seq('set', field('name', $.identifier), '=', field('value', choice($._index, alias($._set_load, $.load)))),
    // A set may be called `load`, so here the word is parsed as a name.
    _set_load: ($) =>
      seq(alias($.identifier, 'load'), field('path', $.string), optional(seq('as', field('template', $.set)))),

    port_statement: ($) => seq('port', list($.port_declaration)),
    port_declaration: ($) => seq(field('name', $.identifier), optional($._indices)),

    let_statement: ($) =>
      seq('let', field('name', $.identifier), optional($.parameters), '=', field('value', $._formula)),
    parameters: ($) => seq('(', optional(list(choice($.identifier, $.formula_parameter))), ')'),
    formula_parameter: ($) => seq(field('name', $.identifier), '(', optional(list($.identifier)), ')'),

    config_statement: ($) =>
      seq('config', field('name', $.identifier), '=', field('value', choice($.configuration, $.load))),
    load: ($) => seq('load', field('path', $.string), optional(seq('as', field('template', $.interaction)))),

    assert_statement: ($) =>
      seq(
        'assert',
        choice(
          seq(
            field('left', $._formula),
            repeat1(seq(field('operator', COMPARISON), field('right', $._formula))),
            optional(seq('in', field('algebra', $._algebra))),
            optional(field('sizes', $.sizes)),
          ),
          seq($._value, optional(seq(field('operator', COMPARISON), field('degree', $._degree)))),
        ),
      ),
    sizes: ($) => seq('for', list(choice($.binder, $.open_binder))),
    open_binder: ($) =>
      seq(
        field('name', usedName($)),
        field('operator', IN),
        field('from', $._index),
        '..',
        optional(seq('if', field('condition', $._condition))),
      ),
    eval_statement: ($) => seq('eval', $._value),
    _value: ($) =>
      seq(field('formula', $._formula), 'at', field('configuration', choice(usedName($), $.configuration))),

    import_statement: ($) =>
      seq(
        'import',
        choice(field('path', $.string), field('library', $.library)),
        optional(seq('as', field('qualifier', alias($.identifier, $.qualifier)))),
      ),
    library: (_) => 'styles',
    qualified_name: ($) =>
      seq(
        field('qualifier', alias($.identifier, $.qualifier)),
        token.immediate('.'),
        field('name', alias(token.immediate(IDENTIFIER), $.identifier)),
      ),

    // Formulas

    _formula: ($) =>
      choice(
        $.true,
        $.false,
        $.reference,
        $.indexed_port,
        $.call,
        $.condition_formula,
        $.parenthesized_formula,
        $.prefix_formula,
        $.big_formula,
        $.aggregate_formula,
        $.binary_formula,
      ),

    true: (_) => 'true',
    false: (_) => 'false',
    reference: ($) => field('name', usedName($)),
    indexed_port: ($) => seq(field('name', usedName($)), $._indices),
    _indices: ($) => seq('[', list($._index), ']'),
    call: ($) => seq(field('name', usedName($)), argumentsOf($)),
    condition_formula: ($) => seq(field('name', $.identifier), '(', field('condition', $._condition), ')'),
    parenthesized_formula: ($) => seq('(', $._formula, ')'),

    prefix_formula: ($) =>
      prec(8, seq(field('operator', choice('!', NOT, '~', '∼')), field('operand', $._formula))),

    big_formula: ($) => prec(8, seq(field('operator', choice(ALL, ANY, AND, COALESCE, OR)), boundOperand($))),
    aggregate_formula: ($) => prec(8, seq(field('name', $.identifier), optional(argumentsOf($)), boundOperand($))),
    binder: ($) =>
      seq(
        field('name', choice(usedName($), $.tuple)),
        field('operator', choice(IN, 'subset', '⊆')),
        field('set', $._index),
        optional(seq('if', field('condition', $._condition))),
      ),

    binary_formula: ($) =>
      choice(
        prec.left(7, infix($._formula, ALL, $._formula)),
        prec.left(6, infix($._formula, ANY, $._formula)),
        prec.left(5, infix($._formula, AND, $._formula)),
        prec.left(4, infix($._formula, COALESCE, $._formula)),
        prec.left(3, infix($._formula, OR, $._formula)),
        prec.right(2, infix($._formula, choice('=>', '⇒'), $._formula)),
        // A chain of these is an error, which the server words.
        prec.left(1, infix($._formula, choice('<=>', '⇔'), $._formula)),
      ),

    // Integers, symbols and sets

    _index: ($) =>
      choice(
        $.number,
        usedName($),
        $.symbol,
        $.function,
        $.set,
        $.set_builder,
        $.tuple,
        $.parenthesized_index,
        $.negative_index,
        $.binary_index,
      ),

    function: ($) => seq(field('name', $.identifier), '(', $._index, ')'),
    set: ($) => seq('{', optional(list($._index)), '}'),
    set_builder: ($) => seq('{', field('element', $._index), 'for', list($.binder), '}'),
    tuple: ($) => seq('(', $._index, ',', list($._index), ')'),
    parenthesized_index: ($) => seq('(', $._index, ')'),
    negative_index: ($) => prec(5, seq(field('operator', '-'), field('operand', $._index))),
    binary_index: ($) =>
      choice(
        ...arithmetic($._index, $._index),
        prec.left(2, infix($._index, '..', choice($._index, $._end_named_if))),
        prec.left(1, infix($._index, choice('\\', '∖', 'union', '∪', 'intersect', '∩'), $._index)),
      ),
    // After `..` the word `if` is read as a keyword, for the sake of `open_binder`. A constant may still have that name.
    _end_named_if: ($) => choice(prec(1, alias('if', $.identifier)), alias($._arithmetic_on_if, $.binary_index)),
    _arithmetic_on_if: ($) => choice(...arithmetic($._end_named_if, $._index)),

    // Conditions

    _condition: ($) => choice($.comparison, $.parenthesized_condition, $.negated_condition, $.binary_condition),

    comparison: ($) => infix($._index, choice(COMPARISON, IN, 'like'), $._index),
    parenthesized_condition: ($) => seq('(', $._condition, ')'),
    negated_condition: ($) => prec(3, seq(field('operator', NOT), field('operand', $._condition))),
    binary_condition: ($) =>
      choice(
        prec.left(2, infix($._condition, choice(AND, '∧'), $._condition)),
        prec.left(1, infix($._condition, choice(OR, '∨'), $._condition)),
      ),

    // Configurations

    configuration: ($) => seq('{', optional(list($.interaction)), '}'),
    interaction: ($) => seq('{', optional(list($.entry)), '}'),
    entry: ($) =>
      seq(field('port', choice(usedName($), $.indexed_port)), optional(seq(':', field('degree', $._degree)))),
    _degree: ($) => choice(alias($.number, $.degree), alias($.identifier, $.degree)),

    // Tokens

    identifier: (_) => IDENTIFIER,
    number: (_) => /[0-9]+(\.[0-9]+)?/,
    // A path has no escapes, since Windows separates folders by `\`.
    string: (_) => /"[^"\r\n]*"/,
    symbol: (_) => /"([^"\\\r\n]|\\[^\r\n])*"/,
    doc_comment: (_) => /\/\/\/([^/\r\n][^\r\n]*)?/,
    comment: (_) => /\/\/(([^/\r\n]|\/\/)[^\r\n]*)?/,
  },
});
