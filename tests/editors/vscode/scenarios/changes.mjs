import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';
import { BRIEFLY } from '../workbench.mjs';

const SHOP = `algebra boolean
set Services = {web, cart, mail}
port out[Services], inn[Services]
let call(a, b) = only(out[a], inn[b])

let quiet = not (~call(mail, web) or ~call(mail, cart))
let listed = call(web, cart)
let rules = listed and ~call(web, cart)
`;

export default async function (workbench) {
  workbench.write('reviewed/shop.fpcl', SHOP);
  workbench.commit('reviewed');
  const tidied = SHOP.replace(/let quiet = .*/, 'let quiet = and[b in {web, cart}] not ~call(mail, b)');
  await workbench.open('reviewed/shop.fpcl', tidied);
  await workbench.shows(/let quiet = .*≡ as committed/);

  await workbench.goTo(7, 29);
  await workbench.page.keyboard.insertText(' | call(cart, mail)');
  await workbench.shows(/let listed = .*allows more\s*\nlet rules = .*allows more/);
  const tooltip = workbench.editor.locator('.monaco-hover:visible', { hasText: 'It now allows { call(cart, mail) }' });
  await eventually(async () => {
    await workbench.page.mouse.move(0, 0);
    await workbench.editor.getByText(/allows\smore/).first().hover(BRIEFLY);
    await tooltip.waitFor(BRIEFLY);
  });
  await workbench.screenshot('changes');

  workbench.commit('reviewed');
  await eventually(async () => {
    const screen = await workbench.screen();
    assert.doesNotMatch(screen, /as committed/);
    assert.match(screen, /allows more/);
  });
  workbench.configure({ 'fpcl.inlayHints.changes': false });
  await eventually(async () => assert.doesNotMatch(await workbench.screen(), /allows more/));
}
