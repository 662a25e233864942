import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = join(import.meta.dirname, '..', '..');

/** Milliseconds for any one condition. Only a failing test waits this long. */
export const PATIENCE = Number(process.env.FPCL_PATIENCE ?? 180) * 1000;

/** Calls `attempt` until it no longer throws, and returns its result. */
export async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}

/** The path of a program that is on the PATH. */
export function which(program) {
  return execFileSync('sh', ['-c', 'command -v "$0"', program], { encoding: 'utf8' }).trim();
}

/** A scratch folder, and an environment in which programs keep their files there. */
export function sandbox() {
  const folder = mkdtempSync(join(tmpdir(), 'fpcl-'));
  const home = join(folder, 'home');
  mkdirSync(home);
  const env = { ...process.env, HOME: home, LANG: 'C.UTF-8', LC_ALL: 'C.UTF-8' };
  for (const kind of ['CONFIG', 'DATA', 'STATE', 'CACHE']) env[`XDG_${kind}_HOME`] = join(home, kind.toLowerCase());
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 20 });
  return { folder, home, env, remove };
}
