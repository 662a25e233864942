// Opens the full forms of a formula in a read-only document beside its file.

import * as vscode from 'vscode';
import { type Range, RequestType } from 'vscode-languageclient/node';
import type { Server } from './server';

/** Also the argument of the code action. */
interface Target {
  readonly textDocument: { readonly uri: string };
  readonly range: Range;
}

interface Forms {
  readonly name: string;
  readonly content: string;
}

const FORMS = new RequestType<Target, Forms | null, void>('fpcl/forms');
const SCHEME = 'fpcl-forms';

export class FormsView implements vscode.Disposable, vscode.TextDocumentContentProvider {
  private readonly contents = new Map<string, string>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.contents.delete(uri.toString())),
      vscode.commands.registerCommand('fpcl.showForms', (target?: Target) => this.open(target ?? selection())),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.contents.get(uri.toString()) ?? '// Ask for the full forms again to see them.\n';
  }

  private async open(target: Target | undefined): Promise<void> {
    const client = await this.server.client();
    if (!client) throw new Error('the fpcl server is not running');
    const progress = { location: vscode.ProgressLocation.Window, title: 'Writing out the forms' };
    const forms = target && (await vscode.window.withProgress(progress, () => client.sendRequest(FORMS, target)));
    if (!forms) {
      void vscode.window.showInformationMessage('Put the cursor in a formula that has no error.');
      return;
    }
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${forms.name}.forms.fpcl` });
    this.contents.set(uri.toString(), forms.content);
    this.changed.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preview: true });
  }
}

function selection(): Target | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const [start, end] = [editor.selection.start, editor.selection.end];
  return {
    textDocument: { uri: editor.document.uri.toString() },
    range: { start: { line: start.line, character: start.character }, end: { line: end.line, character: end.character } },
  };
}
