export default async function (workbench) {
  await workbench.open('rewrite.fpcl', 'port p, q\nlet apart = not (p + q)\n');
  await workbench.checked();
  await workbench.act(2, 6, 'Rewrite to Kleene normal form', 'Control+Shift+R');
  await workbench.shows(/^let apart = !p or !q or ~\(!p & !q\)\s*≡ as opened$/m);
}
