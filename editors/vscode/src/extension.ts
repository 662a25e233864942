import * as vscode from 'vscode';
import { FormsView } from './forms';
import { PictureView } from './picture';
import { Server } from './server';
import { StatusItem } from './status';

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new Server(context.extensionPath);
  running = server;
  context.subscriptions.push(
    server,
    new StatusItem(server),
    new FormsView(server),
    new PictureView(server),
    vscode.commands.registerCommand('fpcl.restartServer', () => server.restart()),
    vscode.commands.registerCommand('fpcl.showLog', () => {
      server.log.show(true);
    }),
    // The server learns of the trust only when it starts.
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration('fpcl.server.path')) void server.restart();
      else if (change.affectsConfiguration('fpcl')) void server.settingsChanged();
    }),
  );
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
