import { which } from '../../support.mjs';

const SOURCE = `algebra boolean
import styles

const N = 3
set Nodes = 1..N
port out[Nodes], inn[Nodes]
let call(a, b) = only(out[a], inn[b])

assert star(Nodes, call) <= no_cycles(Nodes, call) for N in 2..4
assert star(Nodes, call) <= fan_out(2, Nodes, Nodes, call) for N in 2..
`;

export default async function (workbench) {
  // VS Code takes its PATH from a login shell, which does not know the test tools.
  workbench.configure({ 'fpcl.z3.path': which('z3') });
  await workbench.open('all-sizes.fpcl', SOURCE);
  await workbench.shows(/✗ with N = 4/);
  await workbench.act(9, 3, 'Assert it for all sizes', 'Control+Shift+R');
  await workbench.shows(/for N in 2\.\.\s*✓ all sizes/);
  await workbench.screenshot('all-sizes');
}
