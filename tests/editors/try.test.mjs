// ./try on machines with either editor or none: each test's PATH has everything but the editors, and then its own.

import assert from 'node:assert/strict';
import { execFile, execFileSync, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { eventually, PATIENCE, ROOT, sandbox } from './support.mjs';
import { ENTRY, NODE } from './vscode/code-server.mjs';

const TRY = join(ROOT, 'try');
const NVIM = join(process.env.FPCL_TOOLS, 'python/bin/nvim');

function machine(t, programs = {}) {
  const { folder, home, env, remove } = sandbox();
  t.after(remove);
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  const seen = new Set(['code', 'codium', 'code-insiders', 'nvim', 'fpcl']);
  for (const directory of env.PATH.split(delimiter).filter((path) => existsSync(path))) {
    for (const name of readdirSync(directory).filter((name) => !seen.has(name))) {
      seen.add(name);
      symlinkSync(join(directory, name), join(bin, name));
    }
  }
  for (const [name, script] of Object.entries(programs)) writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  for (const name of ['VSCODE_IPC_HOOK_CLI', 'WSL_DISTRO_NAME']) delete env[name];
  Object.assign(env, { PATH: bin, TMPDIR: folder, DISPLAY: ':0', npm_config_cache: join(folder, 'npm') });
  env.CARGO_HOME ??= join(homedir(), '.cargo');
  env.RUSTUP_HOME ??= join(homedir(), '.rustup');
  const run = (...args) => spawnSync(TRY, args, { env, cwd: folder, encoding: 'utf8' });
  return { folder, home, env, run };
}

test('with neither editor, the analysis is in the terminal', (t) => {
  const { status, stdout, stderr } = machine(t).run();
  assert.equal(status, 0, stderr);
  assert.match(stdout, /fpcl normalize.*Kleene.*fpcl compare.*equal.*fpcl check/s);
  assert.match(stdout, /same analysis in the terminal.*VS Code is not installed.*Neovim is not installed/s);
});

test('an editor that cannot be used is passed over, with the reason', (t) => {
  const { env, run } = machine(t, { nvim: 'echo NVIM v0.7.2', code: 'exit 9' });
  env.VSCODE_IPC_HOOK_CLI = 'set';
  assert.match(run().stdout, /VS Code is remote.*Neovim is 0\.7/s);
  const { status, stderr } = run('nvim');
  assert.deepEqual([status, stderr], [1, 'Neovim is 0.7, and the plugin needs 0.11.\n']);
  assert.equal(run('notepad').status, 2);
});

test('Neovim opens the tour with hints, apart from the configuration of its user', async (t) => {
  const { folder, home, env } = machine(t, { nvim: `exec "${NVIM}" --listen "$TMPDIR/socket" "$@"` });
  mkdirSync(join(env.XDG_CONFIG_HOME, 'nvim'), { recursive: true });
  writeFileSync(join(env.XDG_CONFIG_HOME, 'nvim/init.lua'), 'vim.g.mine = 1');
  const before = readdirSync(home, { recursive: true });

  // `script` lends it a terminal.
  const terminal = spawn('script', ['--quiet', '--command', '"$TRY"', '/dev/null'], {
    env: { ...env, TRY, TERM: 'xterm-256color', SHELL: '/bin/sh' },
  });
  t.after(() => terminal.kill());
  terminal.stdout.resume();

  const ask = async (lua) => {
    const remote = ['--clean', '--headless', '--server', join(folder, 'socket'), '--remote-expr', `luaeval("${lua}")`];
    const options = { env: { ...env, XDG_STATE_HOME: folder }, timeout: PATIENCE };
    const { stdout, stderr } = await promisify(execFile)(NVIM, remote, options);
    return stdout + stderr;
  };
  await eventually(async () => assert.match(await ask('vim.inspect(vim.lsp.inlay_hint.get({ bufnr = 0 }))'), /≡ allowed/));
  assert.equal(await ask("vim.fn.expand('%:t') .. ' ' .. tostring(vim.g.mine) .. vim.v.errmsg"), 'tour.fpcl nil');
  // Quitting must not leave the compiler writing into a folder that is being removed.
  await eventually(async () => assert.equal(await ask("require('fpcl.parser').state"), 'loaded'));
  terminal.stdin.write(':qa!\r');
  await eventually(() => assert.equal(terminal.exitCode, 0));
  assert.deepEqual(readdirSync(home, { recursive: true }), before);
});

// No registry has desktop VS Code. Here code-server does the installing, and the call that opens the window is recorded.
test('VS Code gets the extension and the tour in a scratch configuration', (t) => {
  const { folder, home, env, run } = machine(t, {
    code: `case "$*" in
      *--install-extension*) XDG_CONFIG_HOME=$TMPDIR XDG_DATA_HOME=$TMPDIR XDG_CACHE_HOME=$TMPDIR exec "${NODE}" "${ENTRY}" "$@" ;;
      *) printf '%s\\n' "$@" >"$TMPDIR/opened" ;;
    esac`,
  });
  env.EXTENSIONS_GALLERY = '{}';
  const { status, stderr } = run();
  assert.equal(status, 0, stderr);

  const opened = readFileSync(join(folder, 'opened'), 'utf8').trim().split('\n');
  const extensions = opened[opened.indexOf('--extensions-dir') + 1];
  const installed = readdirSync(extensions).find((name) => name.startsWith('fpcl.fpcl'));
  assert.match(execFileSync(join(extensions, installed, 'dist/fpcl'), ['--version'], { encoding: 'utf8' }), /^fpcl \d/);
  assert.ok(opened[opened.indexOf('--user-data-dir') + 1].startsWith(folder));
  assert.equal(readFileSync(opened.at(-1), 'utf8'), readFileSync(join(ROOT, 'examples/tour.fpcl'), 'utf8'));
  assert.deepEqual(readdirSync(home), []);
});
