// Runs the set-up exactly as the docs print it.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { test } from 'node:test';
import { PATIENCE, ROOT, sandbox } from '../support.mjs';

test('eglot shows a diagnostic and a hover, rewrites, renames, formats, finds a rule of a conflict, and gets the hint on a change', (t) => {
  const { folder, env, remove } = sandbox();
  t.after(remove);
  const [, setup] = /```elisp\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/guide/editor-setup.md'), 'utf8'));
  writeFileSync(join(folder, 'setup.el'), setup);
  env.PATH = dirname(process.env.FPCL_BINARY) + delimiter + env.PATH;
  env.FPCL_PATIENCE_MS = String(PATIENCE);

  const loads = ['-f', 'package-initialize', '-l', './setup.el', '-l', join(import.meta.dirname, 'scenario.el')];
  const { status, stderr, error } = spawnSync('emacs', ['--batch', ...loads, '-f', 'ert-run-tests-batch-and-exit'], {
    cwd: folder,
    env,
    encoding: 'utf8',
    timeout: 4 * PATIENCE,
  });
  assert.ifError(error);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /Ran 1 tests, 1 results as expected/);
});
