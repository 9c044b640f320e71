// A webview beside the model that stays up to date. Content reaches it only as messages, never as HTML.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { debounce } from "./debounce";
import { besideModel } from "./focus";
import { reason } from "./messages";
import type { FromView, Location, ToView } from "./protocol";
import type { Statuses } from "./statuses";

export interface Source<Content> {
  /** The model. */
  uri: string;
  title: string;
  /** Asks for the content anew. If it throws, the view keeps what it has and says why that is out of date. */
  load(): Promise<Content>;
}

export class Panel<Content> implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private shown: { source: Source<Content>; content?: Content } | undefined;
  private loads = 0;
  private readonly listener: vscode.Disposable;

  constructor(
    private readonly root: vscode.Uri,
    private readonly script: "run" | "diagrams",
    statuses: Statuses,
  ) {
    const refresh = debounce(() => void this.refresh());
    this.listener = statuses.onDidChange((uri) => {
      if (uri === this.shown?.source.uri) refresh();
    });
  }

  show(source: Source<Content>, content?: Content): void {
    this.shown = { source, content };
    const column = besideModel(source.uri);
    if (this.panel) {
      this.panel.reveal(this.panel.viewColumn ?? column, true);
      void this.refresh();
    } else {
      this.panel = this.create(column);
    }
    this.panel.title = source.title;
  }

  dispose(): void {
    this.listener.dispose();
    this.panel?.dispose();
  }

  private create(viewColumn: vscode.ViewColumn): vscode.WebviewPanel {
    const out = vscode.Uri.joinPath(this.root, "out");
    const options = { enableScripts: true, enableFindWidget: true, localResourceRoots: [out] };
    const panel = vscode.window.createWebviewPanel(
      `sra.${this.script}`,
      "",
      { viewColumn, preserveFocus: true },
      options,
    );
    const { webview } = panel;
    const nonce = randomUUID();
    const file = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(out, name)).toString();
    webview.html = `<!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy"
            content="default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
          <link rel="stylesheet" href="${file("style.css")}">
        </head>
        <body><script nonce="${nonce}" src="${file(`${this.script}.js`)}"></script></body>
      </html>`;
    webview.onDidReceiveMessage((message: FromView) => this.receive(message));
    panel.onDidDispose(() => (this.panel = this.shown = undefined));
    return panel;
  }

  private async receive(message: FromView): Promise<void> {
    if ("reveal" in message) await reveal(message.reveal);
    else if ("copy" in message) await vscode.env.clipboard.writeText(message.copy);
    // VS Code loads the page again whenever its tab comes back to the front.
    else await this.refresh();
  }

  private async refresh(): Promise<void> {
    const { shown } = this;
    if (!shown || !this.panel?.visible) return;
    const load = ++this.loads;
    const message: ToView<Content> = await shown.source.load().then(
      (content) => ({ content }),
      (error: unknown) => ({ content: shown.content, outdated: reason(error) }),
    );
    if (load !== this.loads || shown !== this.shown) return;
    shown.content = message.content;
    await this.panel.webview.postMessage(message);
  }
}

async function reveal({ uri, range: { start, end } }: Location): Promise<void> {
  const file = vscode.Uri.parse(uri);
  const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === file.toString());
  await vscode.window.showTextDocument(file, {
    viewColumn: editor?.viewColumn ?? vscode.ViewColumn.One,
    selection: new vscode.Range(start.line, start.character, end.line, end.character),
  });
}
