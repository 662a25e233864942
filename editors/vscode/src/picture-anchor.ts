// Keeps track of a statement while its file is edited.

import type * as vscode from 'vscode';

export class Anchor {
  private source: string | undefined;

  /** `offset` is in the statement. An assertion has no name. */
  constructor(
    public document: vscode.TextDocument,
    public name: string | undefined,
    private offset: number | undefined,
  ) {}

  /** The server has found the statement here. */
  settle(name: string | undefined, range: vscode.Range): void {
    this.name = name;
    this.offset = this.document.offsetAt(range.start);
    this.source = this.document.getText(range);
  }

  /** The file was closed or has moved. Its text may have changed meanwhile, so the offset is of no use. */
  reopen(document: vscode.TextDocument): void {
    this.document = document;
    this.offset = undefined;
  }

  /** Each change applies to the result of the one before. */
  follow(changes: readonly vscode.TextDocumentContentChangeEvent[]): void {
    for (const { rangeOffset, rangeLength, text } of changes) {
      if (this.offset === undefined || rangeOffset > this.offset) continue;
      // Once its start is deleted, the offset would lead to a neighbour.
      this.offset = rangeOffset + rangeLength > this.offset ? undefined : this.offset + text.length - rangeLength;
    }
  }

  /** A statement that was cut and pasted, or restored, is found again by its text. */
  position(): vscode.Position | undefined {
    const offset = this.offset ?? (this.source === undefined ? -1 : this.document.getText().indexOf(this.source));
    return offset < 0 ? undefined : this.document.positionAt(offset);
  }
}
