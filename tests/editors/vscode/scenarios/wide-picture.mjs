import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';

const row = (k) => `{s[${k}], r[${(k % 14) + 1}], r[${((k + 4) % 14) + 1}]}`;
const SOURCE = `port s[1..14], r[1..14]
config wide = { ${Array.from({ length: 14 }, (_, k) => row(k + 1)).join(', ')} }
`;

export default async function (workbench) {
  const { page } = workbench;
  const image = page.frameLocator('iframe.webview').frameLocator('#active-frame').locator('img');

  await workbench.open('wide.fpcl', SOURCE);
  await workbench.checked();
  await page.locator('.codelens-decoration a', { hasText: 'Draw' }).click();
  await eventually(async () => {
    const { natural, shown, view } = await image.evaluate((it) => ({
      natural: it.naturalWidth,
      shown: it.width,
      view: globalThis.innerWidth,
    }));
    assert.ok(0.85 * natural > view, `${natural} in ${view}`);
    assert.ok(shown >= 0.85 * natural, `${shown} of ${natural}`);
  });
  await workbench.screenshot('wide-picture');
  await page.locator('iframe.webview').hover();
  await page.mouse.wheel(2000, 0);
  await eventually(async () => assert.ok(await image.evaluate((it) => it.getBoundingClientRect().right <= globalThis.innerWidth + 1)));
}
