; The declarations that a code browser lists, and the uses that lead to them.

((doc_comment)* @doc
  .
  (let_statement name: (identifier) @name) @definition.function
  (#strip! @doc "^///\\s?")
  (#select-adjacent! @doc @definition.function))

(const_statement name: (identifier) @name) @definition.constant
(config_statement name: (identifier) @name) @definition.constant
(set_statement name: (identifier) @name) @definition.type
(port_declaration name: (identifier) @name) @definition.field

((call name: (identifier) @name) @reference.call
  (#not-eq? @name "only"))

; The grammar cannot tell a port from a definition without parameters.
(reference name: (identifier) @name) @reference.call
(indexed_port name: (identifier) @name) @reference.field
(entry port: (identifier) @name) @reference.field
(binder set: (identifier) @name) @reference.type
