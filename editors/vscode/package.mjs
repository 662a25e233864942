// Builds fpcl.vsix with the server inside, for this machine's platform.
// FPCL_PROFILE names a Cargo profile other than `release`.

import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';

const here = import.meta.dirname;
const dist = join(here, 'dist');

/** @returns {string} the path of the binary, wherever Cargo is set to put it */
function buildServer() {
  const profile = process.env.FPCL_PROFILE ?? 'release';
  const messages = execFileSync(
    'cargo',
    ['build', '--locked', '--bin', 'fpcl', '--profile', profile, '--message-format', 'json-render-diagnostics'],
    { cwd: join(here, '..', '..'), encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: Infinity },
  );
  for (const line of messages.trim().split('\n')) {
    /** @type {{executable?: string | null}} */
    const { executable } = JSON.parse(line);
    if (executable) return executable;
  }
  throw new Error('Cargo built no binary');
}

const server = buildServer();
rmSync(dist, { recursive: true, force: true });
await build({
  entryPoints: [join(here, 'src', 'extension.ts')],
  outdir: dist,
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
});
copyFileSync(server, join(dist, basename(server)));
await createVSIX({
  cwd: here,
  packagePath: join(here, 'fpcl.vsix'),
  target: `${process.platform}-${process.arch === 'arm' ? 'armhf' : process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
