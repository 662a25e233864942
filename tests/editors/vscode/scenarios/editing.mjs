// What the extension gives without the server: the grammar, the language configuration and the snippets.

import assert from 'node:assert/strict';
import { eventually } from '../../support.mjs';

export default async function (workbench) {
  workbench.configure({ 'editor.semanticHighlighting.enabled': false, 'editor.quickSuggestions': { other: 'off' } });
  await workbench.open('editing.fpcl', "port letter, or'\nlet φ = letter or true // note\nconst N = 12\n");
  await workbench.checked();
  const style = (text) => workbench.editor.locator('.view-line span span').filter({ hasText: text }).last().getAttribute('class');
  await eventually(async () => {
    const [keyword, definition, port, primed, comment, number] = await Promise.all(
      [/^let$/, /φ/, /letter/, /or'/, /note/, /12/].map(async (text) => /mtk\d+/.exec(await style(text))[0]),
    );
    assert.equal(new Set([keyword, definition, port, comment, number]).size, 5);
    assert.equal(primed, port);
  });

  await workbench.goTo(3, 1);
  await workbench.press('Control+/');
  await workbench.shows(/^\/\/ const N = 12$/m);

  await workbench.goTo(4, 1);
  await workbench.command('Snippets: Insert Snippet');
  await workbench.page.locator('.quick-input-widget .monaco-list-row', { hasText: 'a port for each' }).click();
  await workbench.shows(/^set Peers = 1\.\.4\nport r\[Peers\]$/m);
}
