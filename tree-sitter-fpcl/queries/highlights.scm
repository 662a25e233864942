; Where several patterns capture one node, the last wins.

(identifier) @variable

(const_statement name: (identifier) @constant)
(set_statement name: (identifier) @type)
(config_statement name: (identifier) @constant)
(let_statement name: (identifier) @function)
(parameters (identifier) @variable.parameter)
(binder name: (identifier) @variable.parameter)
(port_declaration name: (identifier) @property)
(indexed_port name: (identifier) @property)
(entry port: (identifier) @property)
(call name: (identifier) @function.call)

((call name: (identifier) @function.builtin)
  (#eq? @function.builtin "only"))

((function name: (identifier) @function.builtin)
  (#eq? @function.builtin "size"))

(algebra_name) @type.builtin
[(true) (false)] @boolean
[(number) (degree)] @number
(string) @string
(comment) @comment
(doc_comment) @comment.documentation

["algebra" "const" "set" "port" "let" "config" "assert" "eval" "at" "if" "load"] @keyword
"import" @keyword.import
["not" "and" "or" "in" "subset" "union"] @keyword.operator

[
  "!" "¬" "~" "∼" "&" "∧" "|" "∨" "⊗" "+" "⊎" "⊕" "=>" "⇒"
  "=" "==" "≡" "!=" "≢" "≠" "<=" "≤" ">=" "≥" "<" ">"
  "∈" "⊆" "∪" "\\" "∖" ".." "-" "*" "%"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ":"] @punctuation.delimiter
