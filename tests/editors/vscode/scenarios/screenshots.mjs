// The README's pictures, and the tables, in both themes.

import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';

const TOUR = `set Stores = {orders, users}
port request[Stores], primary[Stores], standby[Stores]

let served(s) = !request[s] | primary[s] | standby[s]
let available = &[s in Stores] served(s)

config observed = {
  {request[orders], primary[orders]: 0.6, standby[orders]: 0.9},
  {request[users], primary[users]: 0.95},
}
eval available at observed
assert &[s in Stores] failover(s) <= available
assert &[s in Stores] failover(s) == available

/// A request goes to the primary, or to the standby if the primary is out.
let failover(s) = !(request[s] & !primary[s]) | !primary[s] & standby[s]
`;

// A workspace of its own keeps the problems of other scenarios out of the status bar.
export const options = {};

export default async function (workbench) {
  const { page } = workbench;
  await workbench.open('stores.fpcl', TOUR);
  await workbench.checked();
  await workbench.press('Control+B');
  const size = page.viewportSize();
  await page.setViewportSize({ width: 1040, height: 690 });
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
    await workbench.shows(/= 0\.9.*✓.*✗ \(holds in Boolean\).*≡ served \(Boolean\)/s);

    await workbench.hover(16, 8, /Kleene and Boolean differ.*Kleene.*Boolean/s);
    await workbench.screenshot(`tour-${name}`);

    const table = await workbench.hover(7, 10, /request.*primary.*standby.*0\.95/s);
    await eventually(async () => assert.ok((await table.locator('table tr').count()) >= 3));
    await workbench.screenshot(`configuration-${name}`);

    await workbench.hover(13, 3, /primary.*u/s);
    await workbench.screenshot(`counterexample-${name}`);
  }
  await page.setViewportSize(size);
  await workbench.press('Control+B');
}
