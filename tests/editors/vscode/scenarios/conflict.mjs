const SOURCE = `algebra boolean
set S = {web, api, db}
port out[S], inn[S]
let calls(a, b) = ~only(out[a], inn[b])
let entry = calls(web, api)
let stored = calls(api, db)
let notified = calls(api, db) => calls(db, api)
let layered = acyclic[a in S, b in S] calls(a, b)
assert entry and stored and notified and layered != false
`;

export default async function (workbench) {
  await workbench.open('conflict.fpcl', SOURCE);
  await workbench.checked('Boolean');
  const hover = await workbench.hover(9, 3, /nothing satisfies.*conflict.*api → db → api/s);
  await workbench.screenshot('conflict');
  await hover.getByText('conflict.fpcl(7, 5)').click();
  await workbench.page.locator('[id="status.editor.selection"]', { hasText: 'Ln 7,' }).waitFor();
}
