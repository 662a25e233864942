import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const TREE_SITTER = ['alias', 'choice', 'field', 'grammar', 'optional', 'prec', 'repeat', 'repeat1', 'seq', 'token'];

export default defineConfig(
  { ignores: ['target', 'editors/vscode/dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // Playwright runs some of the tests' functions inside the page.
  { files: ['tests/editors/vscode/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['tree-sitter-fpcl/grammar.js'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: Object.fromEntries(TREE_SITTER.map((name) => [name, 'readonly'])),
    },
  },
);
