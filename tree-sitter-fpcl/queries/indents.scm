; A node indents its lines after the first. Nodes that begin on one line count once.
[
  (const_statement)
  (set_statement)
  (port_statement)
  (let_statement)
  (config_statement)
  (assert_statement)
  (eval_statement)
  (parenthesized_formula)
  (call)
  (parameters)
  (set)
  (set_builder)
  (configuration)
  (interaction)
] @indent.begin

; An operand that is itself a chain stands deeper than the operator before it.
(binary_formula
  operator: ["|" "∨" "and" "⊗" "+" "⊎" "or" "⊕"]
  right: (binary_formula) @indent.begin)

; A closing bracket stands under the line that opened it.
[")" "}"] @indent.branch @indent.end
