import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, ROOT } from '../../support.mjs';

const RULES = `set Services = {frontend, checkout, payment, cart, catalog, shipping, email, auth}
port out[Services], inn[Services], up

let call(a, b) = only(out[a], inn[b])
let calls(a, b) = ~call(a, b)

/// Only checkout calls payment, and yet the cart does. This comment goes on for a while, to show that a long one
/// leaves the forms in sight. It has a second sentence, and it has a third one too, which nobody will get to read here.
let clash = calls(cart, payment) and and[a in Services \\ {checkout}] not calls(a, payment)

/// Three forms, with a line on where they differ.
let three = ~(up & !up) and (out[auth] | !out[auth]) and or[a in Services] calls(a, auth)
`;

export default async function (workbench) {
  const fits = async (name, line, expected) => {
    const content = (await workbench.hover(line, 6, expected)).locator('.monaco-hover-content');
    await workbench.screenshot(`hover-${name}`);
    await eventually(async () => assert.equal(await content.evaluate((it) => it.scrollHeight - it.clientHeight), 0, name));
  };

  await workbench.open('hover.fpcl', 'port p\nlet decided = p or not p\n');
  await workbench.checked();
  await workbench.hover(2, 18, /Kleene\s*p\s*or\s~!p\s*Boolean\s*true/);

  const style = readFileSync(join(ROOT, 'examples', 'styles', 'master-slave.fpcl'), 'utf8');
  await workbench.open('master-slave.fpcl', style);
  await workbench.checked('Boolean');
  const line = style.split('\n').findIndex((text) => text.startsWith('let none_shared'));
  await fits('none-shared', line + 1, /De Morgan, Kleene, Boolean \(compact; 8 terms in full\)\s*and\[/);

  await workbench.open('rules.fpcl', RULES);
  await workbench.checked();
  await fits('two-forms', 9, /Boolean \(for the current sets\)\s*false.*Kleene gives 0.5/s);
  await fits('three-forms', 12, /De Morgan.*Kleene.*Boolean\s*false.*Kleene gives 0.5/s);
}
