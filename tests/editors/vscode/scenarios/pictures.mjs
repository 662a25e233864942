import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';
import { BRIEFLY } from '../workbench.mjs';

const SOURCE = `set Peers = 1..3
port r[Peers], s[Peers]
let ring = +[k in Peers] only(s[k], r[k % 3 + 1])
config seen = {
  {s[1]: 0.9, r[2]: 0.8},
  {s[2]: 0.95, r[3]: 0.6},
  {s[3]: 0.85, r[1]: 0.9},
}
eval ring at seen
assert ring <= ~(s[1] & r[3])
config measured = load "pictures.csv"
`;

export default async function (workbench) {
  const { page } = workbench;
  const view = page.frameLocator('iframe.webview').frameLocator('#active-frame');
  const image = view.locator('img');
  const shows = (pattern) =>
    eventually(async () => {
      const source = await image.getAttribute('src', BRIEFLY);
      assert.match(Buffer.from(source.split(',')[1], 'base64').toString(), pattern);
      assert.ok(await image.evaluate((loaded) => loaded.naturalWidth > 0, undefined, BRIEFLY));
      assert.equal(await view.getByRole('status').count(), 0);
    });
  const lens = (title) => page.locator('.codelens-decoration a', { hasText: new RegExp(`^${title.replace(' ', '\\s')}$`) });
  const type = async (line, column, text) => {
    await workbench.goTo(line, column);
    await page.keyboard.insertText(text);
  };

  workbench.write('pictures.csv', 'when,s[1],r[2],r[3]\n<b>noon</b>,0.5,0.7,1\n');
  await workbench.open('pictures.fpcl', SOURCE);
  await workbench.checked();
  await workbench.press('Control+B');
  await lens('Draw').first().click();
  await shows(/>0\.95 → 0\.6</);
  assert.equal(await page.locator('.editor-group-container').count(), 2);

  const policy = await view.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content');
  assert.match(policy, /^default-src 'none'; img-src data:; style-src 'sha256-[^' ]+';/);
  assert.equal(await view.locator('body script').count(), 0);
  assert.doesNotMatch(await page.frameLocator('iframe.webview').locator('#active-frame').getAttribute('sandbox'), /scripts/);

  await type(6, 25, '5');
  await shows(/>0\.95 → 0\.65</);
  for (const [scheme, theme] of [
    ['dark', 'Dark Modern'],
    ['light', 'Light Modern'],
  ]) {
    workbench.configure({ 'workbench.colorTheme': theme });
    await eventually(async () => assert.equal(await image.evaluate((it) => globalThis.getComputedStyle(it).colorScheme), scheme));
    await workbench.screenshot(`picture-${scheme}`);
  }

  await type(6, 26, '?');
  await view.getByText('This statement has an error').waitFor();
  await workbench.press('Backspace');
  await shows(/>0\.95 → 0\.65</);

  assert.equal(await lens('Draw architectures').count(), 0);
  await workbench.act(3, 6, 'Draw architectures');
  await shows(/exactly one architecture/);

  // An assertion has no name, so it is followed by its place.
  await lens('Draw counterexample').click();
  await shows(/Counterexample in kleene/);
  await type(1, 1, '// One line more.\n');
  await type(11, 16, 'ring or ');
  await shows(/The assertion holds/);

  await workbench.goTo(12, 3);
  await workbench.command('fpcl: Show Picture');
  await shows(/>&lt;b&gt;noon&lt;\/b&gt;</);
  workbench.write('pictures.csv', 'when,s[1],r[2],r[3]\nnight,0.5,0.7,1\n');
  await shows(/>night</);
  await workbench.press('Control+B');
}
