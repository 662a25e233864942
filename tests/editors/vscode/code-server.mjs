// Runs VS Code's real workbench and extension host, with the packaged extension, for a browser on this machine.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, ROOT } from '../support.mjs';

export const NODE = join(process.env.FPCL_NODE, 'bin', 'node');
export const ENTRY = join(process.env.FPCL_TOOLS, 'code-server/node_modules/code-server/out/node/entry.js');

const QUIET = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.reduceMotion': 'on',
  'workbench.editor.enablePreview': false,
  'chat.disableAIFeatures': true,
  'json.schemaDownload.enable': false,
  'git.enabled': false,
  'files.autoSave': 'off',
  'security.workspace.trust.startupPrompt': 'never',
  'breadcrumbs.enabled': false,
  'editor.minimap.enabled': false,
  'editor.fontFamily': 'DejaVu Sans Mono',
};

export async function startCodeServer({ folder, env }, { trusted }) {
  const settingsFile = join(folder, 'data', 'User', 'settings.json');
  mkdirSync(join(settingsFile, '..'), { recursive: true });
  writeFileSync(settingsFile, JSON.stringify(QUIET));
  const command = [ENTRY, '--user-data-dir', join(folder, 'data'), '--extensions-dir', join(folder, 'extensions')];
  const options = { env: { ...env, EXTENSIONS_GALLERY: '{}' } };
  execFileSync(NODE, [...command, '--install-extension', join(ROOT, 'editors/vscode/fpcl.vsix')], options);

  command.push('--bind-addr', '127.0.0.1:0', '--auth', 'none');
  command.push('--disable-telemetry', '--disable-update-check', '--disable-proxy');
  if (trusted) command.push('--disable-workspace-trust');
  // In a process group of its own, so that the extension host and the language server end with it.
  const child = spawn(NODE, command, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  const kill = () => child.exitCode === null && child.signalCode === null && process.kill(-child.pid, 'SIGKILL');
  process.once('exit', kill);
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));

  const url = await eventually(() => {
    const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log);
    if (!found) throw new Error(`code-server is not listening:\n${log}`);
    return found[1];
  }).catch((error) => {
    kill();
    throw error;
  });
  const stop = async () => {
    kill();
    await exited;
  };
  return { url, stop };
}
