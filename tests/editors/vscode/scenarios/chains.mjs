export default async function (workbench) {
  const chain = 'assert not (p + q)\n  == !p or !q or ~(!p & !q)\n  == !p or !q\n  <= ~!p or ~!q\n';
  await workbench.open('chains.fpcl', `port p, q\nlet neither = not (p or q)\n\n${chain}`);
  await workbench.shows(/== !p or !q or ~\(!p & !q\)\s*✓/);
  await workbench.shows(/== !p or !q\s*✗/);
  await workbench.shows(/<= ~!p or ~!q\s*✓/);

  await workbench.act(2, 6, 'Write out the steps', 'Control+Shift+R');
  await workbench.shows(/== not p and not q\s*✓\s*\/\/ de-morgan-or/);
  await workbench.shows(/== ~\(!p \+ !q\)\s*✓\s*\/\/ conjoin-closures/);
  await workbench.screenshot('chains');
}
