// Shows the picture of one statement beside its file, and redraws it as the file changes.

import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { type LanguageClient, type Position, type Range, RequestType, type TextEdit } from 'vscode-languageclient/node';
import { Anchor } from './picture-anchor';
import { type Link, LINKS, page, type Picture } from './picture-page';
import type { Server } from './server';

/** Also the argument of a code lens. */
interface Target {
  readonly textDocument: { readonly uri: string };
  readonly name: string | null;
  readonly position: Position | null;
  /** The number of one example of a definition or of an `F != false`, from 1. */
  readonly example?: number | undefined;
}

interface Example {
  readonly interactions: readonly string[];
  readonly insertion: TextEdit;
  readonly more: boolean;
}

interface Drawing {
  readonly range: Range;
  readonly name: string | null;
  readonly picture: Picture | null;
  readonly example?: Example;
}

const PICTURE = new RequestType<Target, Drawing | null, void>('fpcl/picture');

/** Typing pauses for this long before a redraw, in milliseconds. */
const PAUSE = 150;

export class PictureView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private anchor: Anchor | undefined;
  private picture: Picture | undefined;
  private exampleNumber: number | undefined;
  /** The example that is on show, until the file is edited. Its insertion may be out of date, so it is never applied. */
  private example: Example | undefined;
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      vscode.commands.registerCommand('fpcl.showPicture', (target?: Target) => {
        this.open(target, target?.example);
      }),
      vscode.commands.registerCommand('fpcl.showExample', () => {
        this.open(undefined, 1);
      }),
      vscode.commands.registerCommand('fpcl.nextExample', () => {
        this.nextExample();
      }),
      vscode.commands.registerCommand('fpcl.insertExample', () => this.insertExample()),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document !== this.anchor?.document || contentChanges.length === 0) return;
        this.anchor.follow(contentChanges);
        this.stop();
      }),
      vscode.workspace.onDidRenameFiles(({ files }) => this.followMoves(files)),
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
  private open(target: Target | undefined, exampleNumber: number | undefined): void {
    const editor = vscode.window.activeTextEditor;
    const document = target ? openDocument(target.textDocument.uri) : editor?.document;
    const at = target?.position ?? editor?.selection.active;
    if (!document || !at) return;
    const offset = document.offsetAt(new vscode.Position(at.line, at.character));
    this.anchor = new Anchor(document, target?.name ?? undefined, offset);
    this.picture = undefined;
    this.exampleNumber = exampleNumber;
    this.offer(undefined);
    if (this.panel) this.panel.reveal(undefined, true);
    else this.panel = this.createPanel();
    this.show('Drawing…');
    this.schedule(document.uri.toString(), 0);
  }

  private nextExample(): void {
    if (!this.anchor || !this.example?.more || this.exampleNumber === undefined) return;
    this.exampleNumber += 1;
    this.schedule(this.anchor.document.uri.toString(), 0);
  }

  /** The file may have changed while it was closed, so this asks for the edit anew. */
  private async insertExample(): Promise<void> {
    const { anchor, example: shown } = this;
    if (!anchor || !shown) return;
    const { uri } = anchor.document;
    const isVisible = vscode.window.visibleTextEditors.some(({ document }) => document === anchor.document);
    if (!isVisible) anchor.reopen((await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.One })).document);
    const { version } = anchor.document;
    const { client, drawing } = await this.ask(anchor);
    const current = drawing?.example;
    if (!current || version !== anchor.document.version || !isDeepStrictEqual(current.interactions, shown.interactions)) {
      this.schedule(uri.toString(), 0);
      void vscode.window.showInformationMessage('The file has changed, and the example with it, so nothing was inserted.');
      return;
    }
    const edit = new vscode.WorkspaceEdit();
    edit.set(uri, [client.protocol2CodeConverter.asTextEdit(current.insertion)]);
    await vscode.workspace.applyEdit(edit);
  }

  /** Moves the picture along if its file, or a folder above that, is among those that have moved. */
  private async followMoves(moves: vscode.FileRenameEvent['files']): Promise<void> {
    const { anchor } = this;
    if (!anchor) return;
    const old = anchor.document.uri.toString();
    const move = moves.find(({ oldUri }) => `${old}/`.startsWith(`${oldUri.toString()}/`));
    if (!move) return;
    const uri = vscode.Uri.joinPath(move.newUri, anchor.document.uri.path.slice(move.oldUri.path.length));
    anchor.reopen(await vscode.workspace.openTextDocument(uri));
    if (anchor === this.anchor) this.schedule(uri.toString(), PAUSE);
  }

  /** The command palette follows these context keys. */
  private offer(example: Example | undefined): void {
    this.example = example;
    void vscode.commands.executeCommand('setContext', 'fpcl.hasExample', example !== undefined);
    void vscode.commands.executeCommand('setContext', 'fpcl.hasNextExample', example?.more === true);
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      'fpcl.picture',
      'Picture',
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, enableForms: false, enableCommandUris: Object.keys(LINKS), localResourceRoots: [] },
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
    this.offer(undefined);
  }

  private schedule(uri: string, pause: number): void {
    this.stop();
    // A file that was closed and opened again is another document.
    const document = openDocument(uri);
    if (document && this.anchor?.document.isClosed) this.anchor.reopen(document);
    const request = (this.request = new vscode.CancellationTokenSource());
    this.timer = setTimeout(() => {
      this.draw(request.token).catch((error: unknown) => {
        if (!request.token.isCancellationRequested) this.show(`The picture cannot be drawn: ${String(error)}`);
      });
    }, pause);
  }

  private async ask(anchor: Anchor, token?: vscode.CancellationToken): Promise<{ client: LanguageClient; drawing: Drawing | null }> {
    const client = await this.server.client();
    if (!client) throw new Error('the fpcl server is not running');
    const target = {
      textDocument: { uri: anchor.document.uri.toString() },
      name: anchor.name ?? null,
      position: client.code2ProtocolConverter.asPosition(anchor.position()) ?? null,
      example: this.exampleNumber,
    };
    return { client, drawing: await client.sendRequest(PICTURE, target, token) };
  }

  private async draw(token: vscode.CancellationToken): Promise<void> {
    const { anchor } = this;
    if (!anchor) return;
    const { client, drawing } = await this.ask(anchor, token);
    if (token.isCancellationRequested) return;
    if (!drawing) {
      const wanted = this.exampleNumber
        ? 'Only a let, or an assertion that ends in != false, has examples.'
        : 'Only a config, let, assert or eval has a picture.';
      this.show(this.picture ? 'This statement is no longer in the file.' : wanted);
      return;
    }
    anchor.settle(drawing.name ?? undefined, client.protocol2CodeConverter.asRange(drawing.range));
    this.picture = drawing.picture ?? this.picture;
    this.offer(drawing.example);
    this.show(drawing.picture ? undefined : 'This statement has an error, or uses something that has one.');
  }

  private show(notice: string | undefined): void {
    if (!this.panel) return;
    this.panel.title = this.picture ? `Picture: ${this.picture.title}` : 'Picture';
    const links: Link[] = this.example ? ['fpcl.insertExample'] : [];
    if (this.example?.more) links.unshift('fpcl.nextExample');
    this.panel.webview.html = page(this.picture, notice, links);
  }
}

function openDocument(uri: string): vscode.TextDocument | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === wanted);
}
