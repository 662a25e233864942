import assert from 'node:assert/strict';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../support.mjs';

export default async function (workbench) {
  const notification = (text) => workbench.page.locator('.notification-toast', { hasText: text });
  await workbench.open('server.fpcl', 'algebra boolean\nport p\nlet a = p\n');
  await workbench.checked('Boolean');

  workbench.configure({ 'fpcl.server.path': 'bin/missing' });
  await notification(/bin\/missing was not found\. Correct the setting fpcl\.server\.path/).waitFor();
  await workbench.status.filter({ hasText: 'fpcl: stopped' }).waitFor();

  workbench.write('bin/wrapper', `#!/bin/sh\necho "$1" >>"$0.calls"\nexec "${process.env.FPCL_BINARY}" "$@"\n`);
  workbench.configure({ 'fpcl.server.path': 'bin/wrapper' });
  await notification(/bin\/wrapper is not executable/).waitFor();

  const calls = join(workbench.folder, 'bin/wrapper.calls');
  const starts = () => (existsSync(calls) ? readFileSync(calls, 'utf8').split('lsp').length - 1 : 0);
  chmodSync(join(workbench.folder, 'bin/wrapper'), 0o755);
  for (const expected of [1, 2]) {
    await workbench.command('fpcl: Restart Server');
    await eventually(() => assert.equal(starts(), expected));
    await workbench.checked('Boolean');
  }

  workbench.configure({ 'fpcl.server.path': '/bin/true' });
  await notification(/\/bin\/true is not fpcl/).waitFor();
  workbench.configure({});
  await workbench.checked('Boolean');
  await workbench.command('Notifications: Clear All Notifications');
}
