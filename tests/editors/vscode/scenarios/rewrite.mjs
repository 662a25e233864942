import { eventually } from '../../support.mjs';
import { BRIEFLY } from '../workbench.mjs';

export default async function (workbench) {
  await workbench.open('rewrite.fpcl', 'port p, q\nlet any = p or q or (p + q)\n');
  await workbench.checked();
  const action = workbench.page.locator('.action-widget .monaco-list-row', { hasText: /Rewrite to .*Kleene.* normal form/ });
  await eventually(async () => {
    await workbench.goTo(2, 6);
    await workbench.press('Control+Shift+R');
    // The menu ignores the mouse until it has moved.
    await action.first().hover({ ...BRIEFLY, force: true });
    await action.first().click(BRIEFLY);
  });
  await workbench.shows(/^let any = p \| q$/m);
}
