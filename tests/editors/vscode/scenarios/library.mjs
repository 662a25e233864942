import assert from 'node:assert/strict';

const SOURCE = `algebra boolean
import styles
set S = {web, api, db}
port out[S], inn[S]
let call(a, b) = only(out[a], inn[b])
assert star(S, call) != false
config seen = { {out[web], inn[api]}, {out[web], inn[db]} }
assert never_links({web}, {db}, call) at seen
`;

export default async function (workbench) {
  const { page } = workbench;
  const view = page.frameLocator('iframe.webview').frameLocator('#active-frame');

  await workbench.open('library.fpcl', SOURCE);
  await workbench.checked('Boolean');
  const hover = await workbench.hover(8, 10, /A prohibition/);
  await hover.locator('code', { hasText: /^From$/ }).waitFor();

  await workbench.goTo(8, 10);
  await workbench.press('F12');
  await workbench.shows(/let never_links\(From/);
  await workbench.press('x');
  await page.locator('.monaco-editor-overlaymessage', { hasText: 'read-only' }).waitFor();
  assert.match(await workbench.screen(), /let never_links\(From/);

  await workbench.open('library.fpcl');
  await page.locator('.codelens-decoration a', { hasText: 'Draw example' }).click();
  await view.getByAltText(/Example in boolean.*`star\(S, call\)` is 1 here/s).waitFor();
  await workbench.press('Control+1');
  await workbench.goTo(8, 1);
  await workbench.command('fpcl: Show Picture');
  await view.getByAltText(/`~call\(web, db\)` holds, by interaction 2/).waitFor();
  await workbench.screenshot('library');
}
