// VS Code escapes these folders in a URI otherwise than the server does.

const FAILING = 'port p\nassert p == not p\n';
const FOLDERS = ['é', 'a (1)', 'c++@2'];

export const options = { files: Object.fromEntries(FOLDERS.map((folder, at) => [`${folder}/failing${at}.fpcl`, FAILING])) };

export default async function (workbench) {
  const errors = (count) => workbench.page.locator(`[id="status.problems"] [aria-label*="Errors: ${count}"]`).waitFor();
  await workbench.open('start.fpcl', 'port p\n');
  await errors(FOLDERS.length);
  for (const [at, folder] of FOLDERS.entries()) {
    await workbench.open(`${folder}/failing${at}.fpcl`);
    await workbench.checked();
    // The count rises with the new file only if the opened one keeps its error.
    workbench.write(`new${at}.fpcl`, FAILING);
    await errors(FOLDERS.length + at + 1);
    await workbench.editor.locator('.squiggly-error').first().waitFor({ state: 'attached' });
  }
}
