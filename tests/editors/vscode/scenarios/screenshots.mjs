// The README's pictures, and the tables, in both themes.

import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';

const TOUR = `algebra kleene
port client, server, cache

let request = client & server & !cache
let hit = only(client, cache)
let allowed = request | hit
let spelled_out = request or hit or (request + hit)

assert request + hit <= allowed
assert cache or not cache == true

config observed = {
  {client: 0.9, server: 0.8, cache: 0.1},
  {client: 0.7, cache: 0.95},
}
eval request + hit at observed

/// The cache takes part, or it does not.
let decided = cache or not cache
`;

export default async function (workbench) {
  const { page } = workbench;
  await workbench.open('cache.fpcl', TOUR);
  await workbench.checked();
  await workbench.press('Control+B');
  const size = page.viewportSize();
  await page.setViewportSize({ width: 880, height: 780 });
  for (const [name, theme, style] of [
    ['dark', 'Dark Modern', '.vs-dark'],
    ['light', 'Light Modern', '.vs'],
  ]) {
    workbench.configure({
      'workbench.colorTheme': theme,
      'editor.hover.above': false,
      'editor.lightbulb.enabled': 'off',
      'editor.scrollBeyondLastLine': false,
    });
    await page.locator(`.monaco-workbench${style}[class*="${name}_modern"]`).waitFor();
    await workbench.shows(/≡ allowed.*Kleene ✗\s+Boolean ✓.*= 0\.7.*≡ true \(Boolean\)/s);

    await workbench.hover(19, 8, /Kleene.*Boolean\s*true/s);
    await workbench.screenshot(`tour-${name}`);

    const table = await workbench.hover(12, 10, /client.*server.*cache.*0\.95/s);
    await eventually(async () => assert.ok((await table.locator('table tr').count()) >= 3));
    await workbench.screenshot(`configuration-${name}`);

    await workbench.hover(10, 3, /cache.*u/s);
    await workbench.screenshot(`counterexample-${name}`);
  }
  await page.setViewportSize(size);
  await workbench.press('Control+B');
}
