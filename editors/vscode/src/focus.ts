// The model that the user is working on. It stays the same while they look at a pane beside it.

import * as vscode from "vscode";
import { isModel } from "./server";

export class Focus implements vscode.Disposable {
  private last: vscode.TextEditor | undefined;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly listeners = vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(() => this.update()),
    vscode.window.onDidChangeVisibleTextEditors(() => this.update()),
    // A document is opened anew when its language changes.
    vscode.workspace.onDidOpenTextDocument(() => this.update()),
  );

  readonly onDidChange = this.changed.event;

  constructor() {
    this.update();
  }

  get editor(): vscode.TextEditor | undefined {
    return this.last;
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private update(): void {
    const visible = vscode.window.visibleTextEditors.filter((editor) => isModel(editor.document));
    const preferred = [vscode.window.activeTextEditor, this.last].find((editor) => editor && visible.includes(editor));
    this.last = preferred ?? visible[0];
    void vscode.commands.executeCommand("setContext", "sra.hasModel", this.last !== undefined);
    this.changed.fire();
  }
}

/** The column for a pane: beside the model, even when another pane has the focus. */
export function besideModel(uri: string): vscode.ViewColumn {
  const column = vscode.window.visibleTextEditors.find((editor) => editor.document.uri.toString() === uri)?.viewColumn;
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns are counted from 1
  return column === undefined ? vscode.ViewColumn.Beside : column + 1;
}
