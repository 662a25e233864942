# shellcheck shell=bash
# Says where scripts/install-test-tools puts its tools. Source it.

export FPCL_TOOLS=${XDG_CACHE_HOME:-$HOME/.cache}/fpcl-tools
# code-server needs a newer Node than the extension's build does.
FPCL_NODE=$FPCL_TOOLS/node/node_modules/node/node_modules/node-linux-$(uname -m | sed 's/x86_64/x64/; s/aarch64/arm64/')
export FPCL_NODE
export PATH=$FPCL_TOOLS/python/bin:$FPCL_TOOLS/tree-sitter/bin:$PATH
