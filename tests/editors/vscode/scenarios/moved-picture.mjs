export default async function (workbench) {
  const { page } = workbench;
  const view = page.frameLocator('iframe.webview').frameLocator('#active-frame');
  const rename = async (old, name) => {
    await page.locator('.explorer-folders-view').getByText(old, { exact: true }).click();
    await workbench.press('F2');
    await page.locator('.explorer-folders-view input').fill(name);
    await workbench.press('Enter');
    await page.locator('.explorer-folders-view').getByText(name, { exact: true }).waitFor();
  };

  await workbench.open('before/first.fpcl', 'port p, q\nassert p <= q\n');
  await workbench.checked();
  await page.locator('.codelens-decoration a', { hasText: 'Draw counterexample' }).click();
  await view.getByAltText(/Counterexample in kleene/).waitFor();

  await rename('first.fpcl', 'second.fpcl');
  await workbench.open('before/second.fpcl');
  await workbench.goTo(2, 14);
  await page.keyboard.insertText(' | p');
  await view.getByAltText(/The assertion holds/).waitFor();
  await workbench.screenshot('moved-picture');
  await workbench.command('File: Save');

  await rename('before', 'after');
  await workbench.open('after/second.fpcl');
  await workbench.goTo(2, 18);
  await page.keyboard.insertText(' & !p');
  await view.getByAltText(/Counterexample in kleene/).waitFor();
}
