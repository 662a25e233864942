// Shows the picture of one statement beside its file, and redraws it as the file changes.

import * as vscode from 'vscode';
import { type Position, type Range, RequestType } from 'vscode-languageclient/node';
import { Anchor } from './picture-anchor';
import { page, type Picture } from './picture-page';
import type { Server } from './server';

/** Also the argument of a code lens. */
interface Target {
  readonly textDocument: { readonly uri: string };
  readonly name: string | null;
  readonly position: Position | null;
}

interface Drawing {
  readonly range: Range;
  readonly name: string | null;
  readonly picture: Picture | null;
}

const PICTURE = new RequestType<Target, Drawing | null, void>('fpcl/picture');

/** Typing pauses for this long before a redraw, in milliseconds. */
const PAUSE = 150;

export class PictureView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private anchor: Anchor | undefined;
  private picture: Picture | undefined;
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      vscode.commands.registerCommand('fpcl.showPicture', (target?: Target) => {
        this.open(target);
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document !== this.anchor?.document || contentChanges.length === 0) return;
        this.anchor.follow(contentChanges);
        this.stop();
      }),
      // The server checks a file again after an edit, and after a change to an import, a table or a setting.
      server.onStatus(({ uri }) => {
        if (uri === this.anchor?.document.uri.toString()) this.schedule(uri, PAUSE);
      }),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  /** Without a target, the statement at the cursor. */
  private open(target: Target | undefined): void {
    const editor = vscode.window.activeTextEditor;
    const document = target ? openDocument(target.textDocument.uri) : editor?.document;
    const at = target?.position ?? editor?.selection.active;
    if (!document || !at) return;
    const offset = document.offsetAt(new vscode.Position(at.line, at.character));
    this.anchor = new Anchor(document, target?.name ?? undefined, offset);
    this.picture = undefined;
    if (this.panel) this.panel.reveal(undefined, true);
    else this.panel = this.createPanel();
    this.show('Drawing…');
    this.schedule(document.uri.toString(), 0);
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      'fpcl.picture',
      'Picture',
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, enableForms: false, enableCommandUris: false, localResourceRoots: [] },
    );
    panel.onDidDispose(() => {
      this.stop();
      this.panel = this.anchor = this.picture = undefined;
    });
    return panel;
  }

  private stop(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
  }

  private schedule(uri: string, pause: number): void {
    this.stop();
    // A file that was closed and opened again is another document.
    const document = openDocument(uri);
    if (document && this.anchor?.document.isClosed) this.anchor.reopen(document);
    const request = (this.request = new vscode.CancellationTokenSource());
    this.timer = setTimeout(() => {
      this.draw(uri, request.token).catch((error: unknown) => {
        if (!request.token.isCancellationRequested) this.show(`The picture cannot be drawn: ${String(error)}`);
      });
    }, pause);
  }

  private async draw(uri: string, token: vscode.CancellationToken): Promise<void> {
    const client = await this.server.client();
    const { anchor } = this;
    if (!anchor) return;
    if (!client) throw new Error('the fpcl server is not running');
    const position = client.code2ProtocolConverter.asPosition(anchor.position()) ?? null;
    const drawing = await client.sendRequest(PICTURE, { textDocument: { uri }, name: anchor.name ?? null, position }, token);
    if (token.isCancellationRequested) return;
    if (!drawing) {
      this.show(this.picture ? 'This statement is no longer in the file.' : 'Only a config, let, assert or eval has a picture.');
      return;
    }
    anchor.settle(drawing.name ?? undefined, client.protocol2CodeConverter.asRange(drawing.range));
    this.picture = drawing.picture ?? this.picture;
    this.show(drawing.picture ? undefined : 'This statement has an error, or uses something that has one.');
  }

  private show(notice: string | undefined): void {
    if (!this.panel) return;
    this.panel.title = this.picture ? `Picture: ${this.picture.title}` : 'Picture';
    this.panel.webview.html = page(this.picture, notice);
  }
}

function openDocument(uri: string): vscode.TextDocument | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === wanted);
}
