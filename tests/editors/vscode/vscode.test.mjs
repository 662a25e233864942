// Each file in scenarios/ exports a function that takes a Workbench. Scenarios share one workbench,
// but one that exports `options` gets its own, started with those.

import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { after, test } from 'node:test';
import { Workbench } from './workbench.mjs';

const chosen = process.env.FPCL_SCENARIOS?.split(' ').filter(Boolean) ?? [];
const all = readdirSync(join(import.meta.dirname, 'scenarios')).map((file) => basename(file, '.mjs'));
const scenarios = await Promise.all(
  (chosen.length > 0 ? chosen : all).map(async (name) => ({ name, ...(await import(`./scenarios/${name}.mjs`)) })),
);
scenarios.sort((a, b) => Boolean(a.options) - Boolean(b.options));

let workbench;

async function stop() {
  await workbench?.stop();
  workbench = undefined;
}

after(stop);
// An orderly exit also ends code-server, which is in a process group of its own.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

for (const { name, options, default: scenario } of scenarios) {
  test(name, async () => {
    try {
      if (options) await stop();
      if (workbench) {
        await workbench.reset();
      } else {
        workbench = new Workbench();
        await workbench.start(options);
      }
      await scenario(workbench);
    } catch (error) {
      if (workbench.page) await workbench.screenshot(`failed-${name}`).catch(console.error);
      await stop();
      throw error;
    }
  });
}
