const SOURCE = `set S = {web, api, db}
port out[S], inn[S]
let call(a, b) = only(out[a], inn[b])
let spec = call(web, api) + (call(api, db) or call(web, db))
`;

export default async function (workbench) {
  const { page } = workbench;
  const view = page.frameLocator('iframe.webview').frameLocator('#active-frame');
  const link = (name) => view.getByRole('link', { name });

  await workbench.open('examples.fpcl', SOURCE);
  await workbench.checked();
  await workbench.act(4, 6, 'Show an example');
  await view.getByAltText(/Example 1 of spec: It has `call\(web, api\)` and/).waitFor();
  await link('Next example').click();
  await view.getByAltText(/Example 2 of spec.*exactly 2 examples/).waitFor();
  await workbench.screenshot('example');
  await link('Insert it as a config').click();
  await page.locator('.view-line', { hasText: /config\sspec_example\s=/ }).waitFor();
}
