// What is known of each open model's claims. A verdict holds only for the text that it was reached on.

import * as vscode from "vscode";
import type { Status } from "./protocol";
import { isModel } from "./server";

export class Statuses implements vscode.Disposable {
  private readonly known = new Map<string, Status>();
  private readonly changed = new vscode.EventEmitter<string>();
  private readonly listeners = vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (isModel(document) && contentChanges.length > 0) this.changed.fire(document.uri.toString());
    }),
    vscode.workspace.onDidCloseTextDocument((document) => this.forget(document.uri.toString())),
  );

  /** Fires with the URI of a model whose status may have changed. */
  readonly onDidChange = this.changed.event;

  get(uri: string): Status | undefined {
    const status = this.known.get(uri);
    const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri);
    if (!status || !document) return undefined;
    if (status.version === document.version) return status;
    // The server has not heard of the last edit yet.
    const label = "not verified";
    const claims = status.claims.map((claim) => ({ ...claim, status: "stale" as const, label, hasRun: false }));
    return { ...status, state: "stale", summary: label, ok: false, claims };
  }

  set(status: Status): void {
    // The server may escape a URI differently.
    const uri = vscode.Uri.parse(status.uri).toString();
    this.known.set(uri, status);
    this.changed.fire(uri);
  }

  clear(): void {
    for (const uri of [...this.known.keys()]) this.forget(uri);
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private forget(uri: string): void {
    if (this.known.delete(uri)) this.changed.fire(uri);
  }
}
