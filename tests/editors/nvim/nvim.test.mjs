// Runs each file of scenarios/ in a Neovim of its own, with the plugin installed as the docs say.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { test } from 'node:test';
import { PATIENCE, ROOT, sandbox } from '../support.mjs';

const here = import.meta.dirname;

for (const file of readdirSync(join(here, 'scenarios'))) {
  test(basename(file, '.lua'), (t) => {
    const { folder, env, remove } = sandbox();
    t.after(remove);
    const packages = join(env.XDG_DATA_HOME, 'nvim/site/pack/fpcl/start');
    mkdirSync(packages, { recursive: true });
    symlinkSync(join(ROOT, 'editors/nvim'), join(packages, 'fpcl'));
    env.PATH = dirname(process.env.FPCL_BINARY) + delimiter + env.PATH;
    env.LUA_PATH = join(here, '?.lua;;');
    env.FPCL_PATIENCE_MS = String(PATIENCE);

    const { status, stderr, error } = spawnSync('nvim', ['-n', '-u', 'NORC', '-l', join(here, 'scenarios', file)], {
      cwd: folder,
      env,
      encoding: 'utf8',
      timeout: 4 * PATIENCE,
    });
    assert.ifError(error);
    assert.equal(status, 0, stderr);
    // An error in a callback does not change the status.
    assert.doesNotMatch(stderr, /stack traceback|E\d+:/);
  });
}
