import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';

export default async function (workbench) {
  await workbench.open('hints.fpcl', 'port p, q\nlet any = p | q\nlet spelled = p or q or (p + q)\nassert p or not p == true\n');
  await workbench.shows(/let spelled = .*≡ any/);
  await workbench.shows(/== true\s*✗ \(holds in Boolean\)/);

  workbench.configure({ 'fpcl.inlayHints.equivalences': false });
  await eventually(async () => {
    const screen = await workbench.screen();
    assert.doesNotMatch(screen, /≡/);
    assert.match(screen, /holds in Boolean/);
  });
}
