; Where several patterns capture one node, the last wins.

(identifier) @variable

(const_statement name: (identifier) @constant)
(set_statement name: (identifier) @type)
(config_statement name: (identifier) @constant)
(let_statement name: (identifier) @function)
(parameters (identifier) @variable.parameter)
(formula_parameter (identifier) @variable.parameter)
(formula_parameter name: (identifier) @function)
(binder name: (identifier) @variable.parameter)
(binder name: (tuple (identifier) @variable.parameter))
(sizes (binder name: (identifier) @constant))
(sizes (binder name: (tuple (identifier) @constant)))
(open_binder name: (identifier) @constant)
(port_declaration name: (identifier) @property)
(indexed_port name: (identifier) @property)
(entry port: (identifier) @property)
(call name: (identifier) @function.call)

(sizes (_ name: (qualified_name name: (identifier) @constant)))
(indexed_port name: (qualified_name name: (identifier) @property))
(entry port: (qualified_name name: (identifier) @property))
(call name: (qualified_name name: (identifier) @function.call))
(qualifier) @module

((call name: (identifier) @function.builtin)
  (#eq? @function.builtin "only"))

((function name: (identifier) @function.builtin)
  (#eq? @function.builtin "size"))

((aggregate_formula name: (identifier) @function.builtin)
  (#any-of? @function.builtin "atleast" "atmost" "exactly" "reaches" "acyclic" "together"))

((condition_formula name: (identifier) @function.builtin)
  (#eq? @function.builtin "when"))

(algebra_name) @type.builtin
(library) @module.builtin
[(true) (false)] @boolean
[(number) (degree)] @number
(string) @string
(symbol) @string.special.symbol
(comment) @comment
(doc_comment) @comment.documentation

["algebra" "const" "set" "port" "let" "config" "assert" "eval" "at" "if" "for" "load" "as"] @keyword
"import" @keyword.import
["not" "and" "or" "in" "subset" "union" "intersect" "like"] @keyword.operator

[
  "!" "¬" "~" "∼" "&" "∧" "|" "∨" "⊗" "+" "⊎" "⊕" "=>" "⇒" "<=>" "⇔"
  "=" "==" "≡" "!=" "≢" "≠" "<=" "≤" ">=" "≥" "<" ">"
  "∈" "⊆" "∪" "∩" "\\" "∖" ".." "-" "*" "/" "%"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ":" "."] @punctuation.delimiter
