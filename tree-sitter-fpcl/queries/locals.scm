; Parameters and bound variables. All other names belong to the file, and tags.scm has those.

[(let_statement) (big_formula) (aggregate_formula) (set_builder)] @local.scope

(parameters (identifier) @local.definition)
(formula_parameter name: (identifier) @local.definition)

; The binders after an assertion's `for` name constants of the file, so they are not among these.
(big_formula (binder name: [(identifier) @local.definition (tuple (identifier) @local.definition)]))
(aggregate_formula (binder name: [(identifier) @local.definition (tuple (identifier) @local.definition)]))
(set_builder (binder name: [(identifier) @local.definition (tuple (identifier) @local.definition)]))

(identifier) @local.reference
