// The status bar item: the verdict on the whole model, and a menu of what to do next.

import * as vscode from "vscode";
import type { Focus } from "./focus";
import type { Status } from "./protocol";
import type { Server } from "./server";
import type { Statuses } from "./statuses";

const menu = [
  { label: "$(play) Verify", command: "sra.verify" },
  { label: "$(search) Search longer", command: "sra.searchLonger" },
  { label: "$(debug-stop) Cancel verification", command: "sra.cancel" },
  { label: "$(warning) Show problems", command: "workbench.actions.view.problems" },
  { label: "$(type-hierarchy) Preview diagrams", command: "sra.showDiagrams" },
  { label: "$(gear) Settings", command: "workbench.action.openSettings", arguments: ["@ext:sra.sra"] },
  { label: "$(cloud-download) Install provers", command: "sra.installProvers" },
  { label: "$(debug-restart) Restart server", command: "sra.restart" },
  { label: "$(output) Show log", command: "sra.showLog" },
];

const icons: Record<Status["state"], string> = {
  invalid: "error",
  fragment: "info",
  stale: "circle-large-outline",
  running: "sync~spin",
  done: "warning",
};

export function showStatusBar(server: Server, statuses: Statuses, focus: Focus): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "SRA Verification";
  item.command = "sra.menu";

  function draw(): void {
    if (!focus.editor) {
      item.hide();
      return;
    }
    const status = statuses.get(focus.editor.document.uri.toString());
    const done = status?.state === "done";
    if (server.problem) item.text = "$(error) SRA: not running";
    else if (!status) item.text = "$(sync~spin) SRA: starting";
    else item.text = `$(${done && status.ok ? "pass-filled" : icons[status.state]}) SRA: ${status.summary}`;
    const background = server.problem ? "errorBackground" : done && !status.ok ? "warningBackground" : undefined;
    item.backgroundColor = background && new vscode.ThemeColor(`statusBarItem.${background}`);
    item.tooltip = server.problem ?? "Show SRA commands";
    item.show();
  }

  draw();
  return vscode.Disposable.from(
    item,
    statuses.onDidChange(draw),
    focus.onDidChange(draw),
    server.onDidChangeProblem(draw),
    vscode.commands.registerCommand("sra.menu", async () => {
      const choice = await vscode.window.showQuickPick(menu, { title: "SRA" });
      if (choice) await vscode.commands.executeCommand(choice.command, ...(choice.arguments ?? []));
    }),
  );
}
