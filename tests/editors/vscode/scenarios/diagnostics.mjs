export default async function (workbench) {
  await workbench.open('diagnostics.fpcl', 'algebra demorgan\nport client\nlet request = clinet\n');
  await workbench.editor.locator('.squiggly-error').first().waitFor({ state: 'attached' });
  await workbench.hover(3, 17, /clinet.*unknown-name/s);
  await workbench.checked('De Morgan');

  const warning = workbench.editor.locator('.squiggly-warning').first();
  await workbench.open('allowed.fpcl', 'port p\nlet never = p & false\n');
  await warning.waitFor({ state: 'attached' });
  await workbench.act(2, 6, 'Allow `always-false`');
  await workbench.shows(/allow\(always-false\)\nlet never/);
  await warning.waitFor({ state: 'detached' });
}
