// The tutorial's system, from a new export to its map, and then a move of the export.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, ROOT } from '../../support.mjs';
import { BRIEFLY } from '../workbench.mjs';

const example = (name) => readFileSync(join(ROOT, 'examples/tutorial', name), 'utf8');

export const options = {
  files: Object.fromEntries(['shop.fpcl', 'rules.fpcl', 'traces.json'].map((name) => [name, example(name)])),
};

export default async function (workbench) {
  const { page } = workbench;
  await workbench.open('shop.fpcl');
  await workbench.checked('Boolean');
  await workbench.hover(20, 13, /11 records, made from 25 spans/);
  await workbench.screenshot('export-hover');

  workbench.write('traces.json', example('later.json'));
  await workbench.command('Problems: Focus on Problems View');
  await page.locator('.markers-panel').getByText(/The front end goes to no store itself/).first().waitFor();
  await workbench.goTo(36, 1);
  await workbench.command('fpcl: Show Picture');
  await page.frameLocator('iframe.webview').frameLocator('#active-frame').locator('img').waitFor();
  await workbench.screenshot('export-map');

  const explorer = page.locator('.explorer-folders-view');
  await eventually(async () => {
    await explorer.getByText('traces.json', { exact: true }).click(BRIEFLY);
    await workbench.press('F2');
    await explorer.locator('input').fill('today.json', BRIEFLY);
  });
  await workbench.press('Enter');
  await page.getByRole('button', { name: 'OK' }).click();
  await workbench.open('shop.fpcl');
  await workbench.goTo(20, 1);
  await eventually(async () => assert.match(await workbench.screen(), /load\s"today\.json"/));
}
