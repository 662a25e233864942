/** Random clauses of three literals, at the ratio where satisfiability is hardest: checking will not end by itself. */
function hard() {
  let state = 1;
  const below = (bound) => (state = (state * 48271) % 2147483647) % bound;
  const literal = () => `${['', '!'][below(2)]}x[${below(600) + 1}]`;
  const clauses = Array.from({ length: 2560 }, () => `(${literal()} | ${literal()} | ${literal()})`);
  return `port x[1..600]\nlet hard =\n${clauses.join('\n& ')}\n`;
}

export default async function (workbench) {
  const spinner = workbench.status.locator('.codicon-sync');
  workbench.configure({ 'fpcl.timeout': 3600 });
  await workbench.open('status.fpcl', `assert hard == false\nalgebra boolean\n${hard()}`);
  await workbench.status.filter({ hasText: 'fpcl: Boolean' }).and(workbench.page.locator(':has(.codicon-sync)')).waitFor();

  workbench.configure({ 'fpcl.timeout': 0.1 });
  await workbench.checked('Boolean');
  await spinner.waitFor({ state: 'detached' });

  await workbench.open('status.txt', 'not fpcl\n');
  await workbench.status.waitFor({ state: 'hidden' });
}
