// The status bar item: the active file's algebra, and whether checking is under way.

import * as vscode from 'vscode';
import type { FileStatus, Health, Server } from './server';

const TITLES: Partial<Record<string, string>> = { demorgan: 'De Morgan', kleene: 'Kleene', boolean: 'Boolean' };

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('status', vscode.StatusBarAlignment.Right, 100);
  private readonly files = new Map<string, FileStatus>();
  private health: Health = { kind: 'starting' };
  private readonly subscriptions: vscode.Disposable;

  constructor(server: Server) {
    this.item.name = 'fpcl';
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.onHealth((health) => {
        this.health = health;
        if (health.kind !== 'running') this.files.clear();
        this.render();
      }),
      server.onStatus((status) => {
        this.files.set(status.uri, status);
        this.render();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        this.files.delete(document.uri.toString());
        this.render();
      }),
      vscode.window.onDidChangeActiveTextEditor(() => {
        this.render();
      }),
    );
    this.render();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private render(): void {
    const { item, health } = this;
    const document = vscode.window.activeTextEditor?.document;
    if (document?.languageId !== 'fpcl') {
      item.hide();
      return;
    }
    const status = this.files.get(document.uri.toString());
    const stopped = health.kind === 'stopped';
    item.command = stopped ? 'fpcl.restartServer' : 'fpcl.showLog';
    item.backgroundColor = stopped ? new vscode.ThemeColor('statusBarItem.errorBackground') : undefined;
    if (stopped) {
      item.text = '$(error) fpcl: stopped';
      item.tooltip = `${health.reason} Click to restart it.`;
    } else if (status) {
      const algebra = TITLES[status.algebra] ?? status.algebra;
      // No tick when checking is over: it would read as "all assertions hold".
      item.text = `${status.checking ? '$(sync~spin) ' : ''}fpcl: ${algebra}`;
      item.tooltip = `This file's algebra is ${algebra}. Checking is ${status.checking ? 'under way' : 'over'}.`;
    } else if (health.kind === 'starting') {
      item.text = '$(sync~spin) fpcl: starting';
      item.tooltip = 'The fpcl server is starting.';
    } else {
      item.text = 'fpcl';
      item.tooltip = 'This file has not been checked.';
    }
    item.show();
  }
}
