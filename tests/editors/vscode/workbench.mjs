// Drives the workbench as a user does, with keys and the mouse, and reads what is on the screen.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { eventually, PATIENCE, ROOT, sandbox, which } from '../support.mjs';
import { startCodeServer } from './code-server.mjs';

export const SCREENSHOTS = join(ROOT, 'target', 'screenshots');

/** For a step that is tried again when a late event, such as a refresh, has undone it. */
export const BRIEFLY = { timeout: 10_000 };

const plain = (text) => text.replaceAll('\u00a0', ' ').replaceAll(/[\u200a-\u200c]/g, '');

export class Workbench {
  #cleanups = [];

  /** `files` are in the workspace before it opens. */
  async start({ trusted = true, files = {} } = {}) {
    const box = sandbox();
    this.#cleanups.push(box.remove);
    this.folder = join(box.folder, 'my specs');
    for (const [name, text] of Object.entries({ '.vscode/settings.json': '{}', ...files })) this.write(name, text);

    const server = await startCodeServer(box, { trusted });
    this.#cleanups.push(server.stop);
    const browser = await chromium.launch({
      executablePath: which('chromium'),
      args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
      timeout: PATIENCE,
    });
    this.#cleanups.push(() => browser.close());
    const context = await browser.newContext({ viewport: { width: 1200, height: 760 } });
    context.setDefaultTimeout(PATIENCE);
    await context.route(
      (url) => url.hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    this.page = await context.newPage();
    this.editor = this.page.locator('.editor-group-container.active .editor-instance > .monaco-editor');
    this.status = this.page.locator('[id="fpcl.fpcl.status"]');
    await this.page.goto(`${server.url}/?folder=${encodeURIComponent(this.folder)}`);
    await this.#explorerEntry('.vscode').waitFor();
  }

  async stop() {
    for (const cleanup of this.#cleanups.reverse()) await cleanup();
  }

  write(name, text) {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }

  /** Commits the files of a folder in the workspace, which becomes a repository if it is none. */
  commit(folder) {
    const git = (...words) => execFileSync('git', words, { cwd: join(this.folder, folder), stdio: 'pipe' });
    git('init');
    git('add', '--all');
    git('-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '--message=Change');
  }

  /** Replaces the workspace's settings. They apply a moment later. */
  configure(settings) {
    this.write('.vscode/settings.json', JSON.stringify(settings));
  }

  /** Opens a file, after writing `text` to it if given. Each scenario uses names of its own. */
  async open(name, text) {
    if (text !== undefined) this.write(name, text);
    await eventually(async () => {
      await this.#pick(join(this.folder, name), basename(name));
      await this.editor.and(this.page.locator(`[data-uri$="/${basename(name)}"]`)).waitFor(BRIEFLY);
    });
  }

  /** Waits until the server has finished with the active file. */
  async checked(algebra = 'Kleene') {
    await this.status.locator('[aria-label*="Checking is over"]').filter({ hasText: `fpcl: ${algebra}` }).waitFor();
  }

  /** Runs a command of the palette by its title. */
  async command(title) {
    await eventually(() => this.#pick(`>${title}`, title));
  }

  /** Puts the cursor at a line and column, both from 1. */
  async goTo(line, column) {
    await eventually(async () => {
      await this.#pick(`:${line}:${column}`, `line ${line}`);
      await this.page.locator('[id="status.editor.selection"]', { hasText: `Ln ${line}, Col ${column}` }).waitFor(BRIEFLY);
    });
  }

  /** Opens the hover at a place, waits until it matches `expected`, and returns it. */
  async hover(line, column, expected) {
    const hover = this.editor.locator('.monaco-hover:visible');
    await eventually(async () => {
      await this.goTo(line, column);
      await this.press('Control+K', 'Control+I');
      await hover.filter({ hasText: expected }).waitFor(BRIEFLY);
    });
    return hover;
  }

  /** Chooses a code action at a place, from the menu that `keys` open. */
  async act(line, column, title, keys = 'Control+.') {
    const action = this.page.locator('.action-widget .monaco-list-row', { hasText: title }).first();
    await eventually(async () => {
      await this.goTo(line, column);
      await this.press(keys);
      // The menu ignores the mouse until it has moved.
      await action.hover({ ...BRIEFLY, force: true });
      await action.click(BRIEFLY);
    });
  }

  /** The lines on the screen from top to bottom, with their inlay hints. */
  async screen() {
    const lines = await this.editor
      .locator('.view-lines > .view-line')
      .evaluateAll((all) => all.sort((a, b) => a.offsetTop - b.offsetTop).map((line) => line.textContent));
    return plain(lines.join('\n'));
  }

  async shows(pattern) {
    await eventually(async () => assert.match(await this.screen(), pattern));
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async screenshot(name) {
    await this.page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), animations: 'disabled' });
  }

  /** Drops every editor with its unsaved changes, and the workspace's settings. */
  async reset() {
    this.configure({});
    const tabs = this.page.locator('.tabs-container > .tab');
    for (let open = await tabs.count(); open > 0; open = await tabs.count()) {
      await this.command('View: Revert and Close Editor');
      await eventually(async () => assert.ok((await tabs.count()) < open));
    }
  }

  #explorerEntry(name) {
    return this.page.locator('.explorer-folders-view').getByText(name, { exact: true });
  }

  async #pick(query, label) {
    const widget = this.page.locator('.quick-input-widget');
    await this.press('Escape', 'F1');
    await widget.locator('.quick-input-box input').fill(query, BRIEFLY);
    await widget.locator('.monaco-list-row', { hasText: label }).first().click(BRIEFLY);
  }
}
