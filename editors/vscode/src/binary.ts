// Finds the server's binary, and explains why it cannot be used.

import { execFile } from 'node:child_process';
import { homedir } from 'node:os';
import * as path from 'node:path';
import { promisify } from 'node:util';
import * as vscode from 'vscode';

const PROBE_SECONDS = 60;

/** A binary that has answered as fpcl. Rejects with the cause and the remedy. */
export async function findBinary(extensionPath: string): Promise<string> {
  // The manifest restricts this setting, so VS Code leaves out an untrusted workspace's value.
  const setting = vscode.workspace.getConfiguration('fpcl').get<unknown>('server.path');
  const named = typeof setting === 'string' ? setting.trim() : '';
  const bundled = path.join(extensionPath, 'dist', process.platform === 'win32' ? 'fpcl.exe' : 'fpcl');
  const binary = named ? expand(named) : bundled;
  const fault = await probe(binary);
  if (fault === undefined) return binary;
  const remedy = named
    ? 'Correct the setting fpcl.server.path, or clear it to use the server inside the extension.'
    : 'Build the extension on this machine with "npm run package", or name a working binary in the setting fpcl.server.path.';
  throw new Error(`${binary} ${fault}. ${remedy}`);
}

function expand(named: string): string {
  if (/^~[/\\]/.test(named)) return path.join(homedir(), named.slice(2));
  if (path.isAbsolute(named) || path.basename(named) === named) return named;
  // A relative path in the user's own settings would run whatever an untrusted folder has there.
  if (!vscode.workspace.isTrusted) {
    throw new Error(`${named} is inside an untrusted workspace. Trust it, or clear the setting fpcl.server.path.`);
  }
  return path.resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir(), named);
}

async function probe(binary: string): Promise<string | undefined> {
  try {
    const run = promisify(execFile)(binary, ['--version'], { cwd: homedir(), timeout: PROBE_SECONDS * 1000 });
    run.child.stdin?.end();
    return (await run).stdout.startsWith('fpcl ') ? undefined : 'is not fpcl';
  } catch (error) {
    const { code, killed, stderr } = error as { code?: string | number; killed?: boolean; stderr?: string };
    if (code === 'ENOENT') return 'was not found';
    if (code === 'EACCES') return 'is not executable';
    if (killed) return `did not answer in ${String(PROBE_SECONDS)} seconds`;
    const [complaint = ''] = (stderr ?? '').trim().split('\n');
    return `failed (${complaint === '' ? `status ${String(code)}` : complaint})`;
  }
}
