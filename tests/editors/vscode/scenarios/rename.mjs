import { eventually } from '../../support.mjs';
import { BRIEFLY } from '../workbench.mjs';

export default async function (workbench) {
  await workbench.open('rename.fpcl', 'port client, server\nlet request = client & server // client\n');
  await workbench.checked();
  await eventually(async () => {
    await workbench.goTo(2, 16);
    await workbench.press('F2');
    await workbench.editor.locator('input.rename-input').fill('customer', BRIEFLY);
  });
  await workbench.press('Enter');
  // Two versions share a port only if it has the same name, so the definition now means something else.
  await workbench.shows(/^port customer, server\nlet request = customer & server\s*allows more, and less \/\/ client$/m);
}
