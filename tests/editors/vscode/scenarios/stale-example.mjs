import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';
import { BRIEFLY } from '../workbench.mjs';

const SOURCE = `port p, q
let one = only(p) + only(q)
assert one and ~p != false
`;

export default async function (workbench) {
  const { page } = workbench;
  const view = page.frameLocator('iframe.webview').frameLocator('#active-frame');
  const insert = view.getByRole('link', { name: 'Insert it as a config' });
  const closeFile = async (name) => {
    const tab = page.locator('.tab', { hasText: name });
    await tab.click({ button: 'middle' });
    await tab.waitFor({ state: 'detached' });
  };

  // A click is lost if the picture is being redrawn, so it is repeated until something comes of it.
  const insertUntil = (outcome) =>
    eventually(async () => {
      await insert.click(BRIEFLY);
      await outcome.first().waitFor(BRIEFLY);
    });
  const line = (text) => page.locator('.view-line', { hasText: text });

  await workbench.open('stale.fpcl', SOURCE);
  await workbench.checked();
  await workbench.act(2, 6, 'Show an example');
  await insert.waitFor();

  // The edit that came with the example would now land in the middle of the comment.
  await closeFile('stale.fpcl');
  workbench.write('stale.fpcl', `// A first line.\n// A second line, which is longer than the definition was.\n${SOURCE}`);
  await insertUntil(line(/config\sone_example/));
  await workbench.shows(/definition was\.\nport p, q\nlet one = only\(p\) \+ only\(q\).*\nconfig one_example = \{ \{.\}, \{.\} \}/);
  await workbench.command('File: Save');
  await page.locator('.tab.dirty').waitFor({ state: 'detached' });

  // An assertion that holds by an example offers that one.
  await eventually(async () => {
    await page.locator('.codelens-decoration a', { hasText: 'Draw example' }).first().click(BRIEFLY);
    await view.getByAltText(/Example in kleene/).waitFor(BRIEFLY);
  });
  await workbench.screenshot('example-of-an-assertion');
  await insertUntil(line(/config\sexample/));
  await workbench.open('stale.fpcl');
  await workbench.shows(/!= false.*\nconfig example = /);
  await workbench.command('File: Save');
  await page.locator('.tab.dirty').waitFor({ state: 'detached' });

  // An example that the file no longer has is not inserted. VS Code keeps a file loaded that an extension has
  // shown, so this takes another file.
  await workbench.open('changed.fpcl', SOURCE.replaceAll('one', 'two'));
  await workbench.checked();
  await workbench.act(2, 6, 'Show an example');
  await view.getByAltText(/Example 1 of two/).waitFor();
  await closeFile('changed.fpcl');
  workbench.write('changed.fpcl', 'port p, q\nlet two = only(p, q)\n');
  // If the picture has caught up with the file by then, the click inserts the new example instead.
  await insertUntil(page.getByText('nothing was inserted').or(line(/two_example.*\{p,\sq\}/)));
  assert.doesNotMatch(await workbench.screen(), /\{p\}/);
  await workbench.command('Notifications: Clear All Notifications');
}
