// Starts, restarts and stops the language server.

import { homedir } from 'node:os';
import * as vscode from 'vscode';
import {
  DidChangeConfigurationNotification,
  type InitializeParams,
  LanguageClient,
  NotificationType,
  State,
} from 'vscode-languageclient/node';
import { findBinary } from './binary';

export interface FileStatus {
  readonly uri: string;
  readonly version: number;
  readonly algebra: string;
  readonly checking: boolean;
}

export type Health = { kind: 'starting' } | { kind: 'running' } | { kind: 'stopped'; reason: string };

const STATUS = new NotificationType<FileStatus>('fpcl/status');

class Client extends LanguageClient {
  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = {
      statusNotification: true,
      pictures: true,
      forms: true,
      diagnosticsInHover: true,
      untrustedWorkspace: !vscode.workspace.isTrusted,
    };
  }
}

export class Server implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel('fpcl');
  private readonly healthChanged = new vscode.EventEmitter<Health>();
  private readonly statusChanged = new vscode.EventEmitter<FileStatus>();
  readonly onHealth = this.healthChanged.event;
  readonly onStatus = this.statusChanged.event;
  private current: LanguageClient | undefined;
  /** Starts and stops take turns, so that there is never a second server. */
  private turn: Promise<void> = Promise.resolve();

  constructor(private readonly extensionPath: string) {}

  /** The running client, once any restart is over. A restart replaces it, so do not keep it. */
  async client(): Promise<LanguageClient | undefined> {
    await this.turn;
    return this.current?.isRunning() ? this.current : undefined;
  }

  restart(): Promise<void> {
    return (this.turn = this.stop().then(() => this.start()));
  }

  stop(): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      const client = this.current;
      this.current = undefined;
      try {
        if (client?.isRunning()) await client.dispose();
      } catch (error) {
        this.log.appendLine(`The server did not stop in order: ${String(error)}`);
      }
    }));
  }

  /** Makes the server ask for the settings again. */
  async settingsChanged(): Promise<void> {
    await (await this.client())?.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
  }

  dispose(): void {
    this.healthChanged.dispose();
    this.statusChanged.dispose();
    this.log.dispose();
  }

  private async start(): Promise<void> {
    this.healthChanged.fire({ kind: 'starting' });
    try {
      const command = await findBinary(this.extensionPath);
      this.log.appendLine(`Starting ${command}`);
      this.current = this.connect(command);
      await this.current.start();
    } catch (error) {
      void this.report(`The fpcl server cannot start: ${error instanceof Error ? error.message : String(error)}`);
    }
  }

  private connect(command: string): LanguageClient {
    const client = new Client(
      'fpcl',
      'fpcl',
      // Windows looks for a bare name in the working folder first, so that must not be the workspace.
      { command, args: ['lsp'], options: { cwd: homedir() } },
      {
        // Other schemes, such as the old side of a diff, would repeat a file's problems.
        documentSelector: ['file', 'untitled'].map((scheme) => ({ language: 'fpcl', scheme })),
        outputChannel: this.log,
      },
    );
    client.onNotification(STATUS, (status) => {
      this.statusChanged.fire(status);
    });
    client.onDidChangeState(({ newState }) => {
      if (client !== this.current) return;
      if (newState === State.Stopped) this.healthChanged.fire({ kind: 'stopped', reason: 'The fpcl server has stopped.' });
      else this.healthChanged.fire({ kind: newState === State.Running ? 'running' : 'starting' });
    });
    return client;
  }

  private async report(reason: string): Promise<void> {
    this.log.appendLine(reason);
    this.healthChanged.fire({ kind: 'stopped', reason });
    // A notification turns `[text](command:…)` into a link, and the reason quotes a path.
    const choice = await vscode.window.showErrorMessage(reason.replaceAll('](', ']\u200b('), 'Open Settings', 'Try Again');
    if (choice === 'Try Again') await this.restart();
    if (choice === 'Open Settings') await vscode.commands.executeCommand('workbench.action.openSettings', 'fpcl.server.path');
  }
}
