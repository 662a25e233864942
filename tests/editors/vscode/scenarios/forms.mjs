import assert from 'node:assert/strict';

const RULES = `algebra boolean
set V = 1..3
port src[V], dst[V]

let e(a, b) = ~only(src[a], dst[b])
let dag = acyclic[a in V, b in V] e(a, b)
let looped = dag and e(1, 2) and e(2, 1)

assert dag != false
assert looped == false
`;

export default async function (workbench) {
  await workbench.open('graph.fpcl', RULES);
  await workbench.checked('Boolean');
  await workbench.hover(7, 6, /no architecture.*Boolean \(for the current sets\)\s*false.*Kleene/s);
  await workbench.screenshot('hover-proved');

  await workbench.act(6, 6, 'Show the full forms');
  await workbench.shows(/The forms of `dag`.*Boolean: 6 terms\n.*let dag =\n.*!e'\(1, 1\)/s);
  await workbench.screenshot('full-forms');
  // The document is read-only, and the server does not report the names in it as unknown.
  await workbench.press('x');
  await workbench.shows(/^\/\/ The forms of `dag`/);
  assert.equal(await workbench.editor.locator('.squiggly-error').count(), 0);

  await workbench.press('Control+1');
  await workbench.goTo(7, 6);
  await workbench.command('fpcl: Show Full Forms');
  await workbench.shows(/The forms of `looped`.*Boolean: always false/s);
}
