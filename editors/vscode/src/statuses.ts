// What is known of each open model's claims. A verdict holds only for the text that it was reached on.

import * as vscode from "vscode";
import type { Status } from "./protocol";
import { isModel } from "./server";

export class Statuses implements vscode.Disposable {
  private readonly known = new Map<string, Status>();
  private readonly changed = new vscode.EventEmitter<string>();
  private readonly listeners = vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (!isModel(document) || contentChanges.length === 0) return;
      const edited = document.uri.toString();
      this.changed.fire(edited);
      for (const [uri, { sources }] of this.known) {
        if (sources?.some((source) => source.uri === edited)) this.changed.fire(uri);
      }
    }),
    vscode.workspace.onDidCloseTextDocument((document) => this.forget(document.uri.toString())),
  );

  /** Fires with the URI of a model whose status may have changed. */
  readonly onDidChange = this.changed.event;

  get(uri: string): Status | undefined {
    const status = this.known.get(uri);
    const open = new Map(vscode.workspace.textDocuments.map((document) => [document.uri.toString(), document]));
    if (!status || !open.has(uri)) return undefined;
    const isCurrent = [status, ...(status.sources ?? [])].every(({ uri, version }) => {
      const document = open.get(uri);
      if (!document || !isModel(document)) return true;
      // A file that the server read from disk has since been opened, as version 1.
      return (version ?? 1) === document.version;
    });
    if (isCurrent) return status;
    // The server has not heard of the last edit yet.
    const label = "○ not verified";
    const claims = status.claims.map((claim) => ({ ...claim, status: "stale" as const, label, hasRun: false }));
    return { ...status, state: "stale", summary: "not verified", ok: false, claims };
  }

  set(status: Status): void {
    // The server may escape a URI differently.
    const respell = (uri: string) => vscode.Uri.parse(uri).toString();
    const uri = respell(status.uri);
    const sources = status.sources?.map((source) => ({ ...source, uri: respell(source.uri) }));
    this.known.set(uri, { ...status, uri, sources });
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
