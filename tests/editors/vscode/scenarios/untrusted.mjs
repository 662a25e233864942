import assert from 'node:assert/strict';

// Were the setting obeyed, the server would not start.
export const options = {
  trusted: false,
  files: { '.vscode/settings.json': JSON.stringify({ 'fpcl.server.path': '/bin/true' }) },
};

export default async function (workbench) {
  await workbench.page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
  workbench.write('untrusted.fpcl', 'port p\nlet a = p\nlet b = false\n');
  workbench.commit('.');
  await workbench.open('untrusted.fpcl', 'port p\nlet a = p\nlet b = p & p\n');
  await workbench.checked();
  await workbench.shows(/≡ a/);
  // Against the commit, the hint would say that it allows more.
  await workbench.goTo(3, 14);
  await workbench.page.keyboard.insertText(' & p');
  await workbench.shows(/≡ as opened/);
  assert.equal(await workbench.page.locator('.notification-toast', { hasText: 'fpcl' }).count(), 0);

  await workbench.command('Workspaces: Manage Workspace Trust');
  await workbench.page.locator('.workspace-trust-editor').getByRole('button', { name: /^Trust\b/ }).first().click();
  await workbench.page.locator('.notification-toast', { hasText: '/bin/true is not fpcl' }).waitFor();
}
