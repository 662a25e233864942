import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';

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

  await workbench.open('stale.fpcl', SOURCE);
  await workbench.checked();
  await workbench.act(2, 6, 'Show an example');
  await insert.waitFor();

  // The edit that came with the example would now land in the middle of the comment.
  await closeFile('stale.fpcl');
  workbench.write('stale.fpcl', `// A first line.\n// A second line, which is longer than the definition was.\n${SOURCE}`);
  await insert.click();
  await workbench.shows(/definition was\.\nport p, q\nlet one = only\(p\) \+ only\(q\).*\nconfig one_example = \{ \{.\}, \{.\} \}/);
  await workbench.command('File: Save');
  await page.locator('.tab.dirty').waitFor({ state: 'detached' });

  // An assertion that holds by an example offers that one.
  await page.locator('.codelens-decoration a', { hasText: 'Draw example' }).click();
  await view.getByAltText(/Example in kleene/).waitFor();
  await workbench.screenshot('example-of-an-assertion');
  await insert.click();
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
  await insert.click();
  await page.getByText('nothing was inserted').first().waitFor();
  await eventually(async () => assert.match(await workbench.screen(), /let two = only\(p, q\)/));
  assert.doesNotMatch(await workbench.screen(), /config/);
  await workbench.command('Notifications: Clear All Notifications');
}
