import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, ROOT } from '../../support.mjs';

export default async function (workbench) {
  await workbench.open('hover.fpcl', 'port p, q\nlet decided = p or not p\nassert p + q == p | q\n');
  await workbench.checked();
  await workbench.hover(2, 18, /Kleene\s*p\s*or\s~!p\s*Boolean\s*true/);

  // The diagnostic above the hover states the failure, so the hover adds only the table.
  const failure = await workbench.hover(3, 3, /not equivalent/);
  await eventually(async () => assert.ok((await failure.locator('table tr').count()) >= 2));
  await workbench.screenshot('hover-failure');
  assert.equal((await failure.textContent()).match(/not equivalent/g).length, 1);

  const example = readFileSync(join(ROOT, 'examples', 'master-slave.fpcl'), 'utf8');
  await workbench.open('master-slave.fpcl', example);
  await workbench.checked('Boolean');
  const line = 1 + example.split('\n').findIndex((text) => text.startsWith('let rules'));
  const forms = /Kleene and Boolean differ.*4 architectures.*Boolean.*link\(1,\s1\).*Kleene.*only_links.*De Morgan/s;
  await workbench.hover(line, 6, forms);
  await workbench.screenshot('hover-rules');
}
