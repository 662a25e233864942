[
  (set_statement)
  (port_statement)
  (let_statement)
  (config_statement)
  (assert_statement)
  (eval_statement)
  (parenthesized_formula)
  (interaction)
] @fold
