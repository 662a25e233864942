export default async function (workbench) {
  await workbench.open('diagnostics.fpcl', 'algebra demorgan\nport client\nlet request = clinet\n');
  await workbench.editor.locator('.squiggly-error').first().waitFor({ state: 'attached' });
  await workbench.hover(3, 17, /clinet.*unknown-name/s);
  await workbench.checked('De Morgan');
}
