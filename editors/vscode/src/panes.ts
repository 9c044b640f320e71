// Contracts, lemmas and Dafny obligations, in read-only editors that follow the model as it is edited.

import * as vscode from "vscode";
import { debounce } from "./debounce";
import { besideModel } from "./focus";
import { reason } from "./messages";
import type { DocumentKind, Target } from "./protocol";
import type { Server } from "./server";
import type { Statuses } from "./statuses";

const scheme = "sra-pane";

/** A pane's URI has its request as the query, so that the pane outlives a restart. */
type Request = Target & { kind: DocumentKind };

function requestOf(pane: vscode.Uri): Request {
  return JSON.parse(pane.query) as Request;
}

export class Panes implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly lastText = new WeakMap<vscode.TextDocument, string>();
  private readonly listeners: vscode.Disposable;

  readonly onDidChange = this.changed.event;

  constructor(
    private readonly server: Server,
    statuses: Statuses,
  ) {
    const refresh = debounce(() => {
      for (const { document } of vscode.window.visibleTextEditors) {
        if (document.uri.scheme === scheme) this.changed.fire(document.uri);
      }
    });
    this.listeners = vscode.Disposable.from(
      vscode.workspace.registerTextDocumentContentProvider(scheme, this),
      statuses.onDidChange(refresh),
      vscode.window.onDidChangeVisibleTextEditors(refresh),
    );
  }

  async show(kind: DocumentKind, target: Target): Promise<void> {
    const { name, languageId, subject, text } = await this.server.request("sra/document", { ...target, kind });
    const request: Request = { uri: target.uri, subject: subject ?? undefined, kind };
    const uri = vscode.Uri.from({ scheme, path: `/${name}`, query: JSON.stringify(request) });
    const document = await vscode.workspace.openTextDocument(uri);
    this.lastText.set(document, text);
    const known = (await vscode.languages.getLanguages()).includes(languageId);
    await vscode.languages.setTextDocumentLanguage(document, known ? languageId : "sra-dafny");
    await vscode.window.showTextDocument(uri, { viewColumn: besideModel(target.uri), preserveFocus: true });
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
    try {
      const { text } = await this.server.request("sra/document", requestOf(uri));
      if (document) this.lastText.set(document, text);
      return text;
    } catch (error) {
      const last = (document && this.lastText.get(document)) ?? "";
      return `// Out of date: ${reason(error).replace(/\s+/g, " ")}\n${last}`;
    }
  }

  dispose(): void {
    this.listeners.dispose();
  }
}
