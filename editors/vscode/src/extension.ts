// The extension's entry point: puts its parts together and starts the server.

import * as vscode from "vscode";
import { registerCommands } from "./commands";
import { Focus } from "./focus";
import { showGutterMarks } from "./gutter";
import { showLenses } from "./lenses";
import { Panes } from "./panes";
import { Server } from "./server";
import { showStatusBar } from "./statusBar";
import { Statuses } from "./statuses";
import { Views } from "./views";

let server: Server | undefined;

export function activate({ extensionUri, subscriptions }: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("SRA");
  const statuses = new Statuses();
  const focus = new Focus();
  server = new Server(statuses, log);
  const panes = new Panes(server, statuses);
  const views = new Views(extensionUri, server, statuses);
  subscriptions.push(
    log,
    statuses,
    focus,
    panes,
    views,
    showGutterMarks(extensionUri, statuses),
    showLenses(statuses),
    showStatusBar(server, statuses, focus),
    registerCommands({ server, focus, panes, views, log }),
  );
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.shutDown();
}
