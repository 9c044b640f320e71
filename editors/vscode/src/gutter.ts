// A mark beside each claim. The marks differ in shape as well as in colour.

import * as vscode from "vscode";
import { verdicts } from "./protocol";
import type { Statuses } from "./statuses";

export function showGutterMarks(root: vscode.Uri, statuses: Statuses): vscode.Disposable {
  const marks = verdicts.map((verdict) => ({
    verdict,
    type: vscode.window.createTextEditorDecorationType({
      gutterIconPath: vscode.Uri.joinPath(root, "icons", `${verdict}.svg`),
      gutterIconSize: "85%",
      rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    }),
  }));

  function draw(editor: vscode.TextEditor): void {
    const claims = statuses.get(editor.document.uri.toString())?.claims ?? [];
    // A line has room for one mark, and several asserts may share it: a proved one must hide no other.
    const lines = new Map<number, (typeof claims)[number]>();
    for (const claim of claims) {
      const line = claim.nameRange.start.line;
      if ((lines.get(line)?.status ?? "proved") === "proved") lines.set(line, claim);
    }
    for (const { verdict, type } of marks) {
      const ranges = [...lines]
        .filter(([, claim]) => claim.status === verdict)
        .map(([line]) => new vscode.Range(line, 0, line, 0));
      editor.setDecorations(type, ranges);
    }
  }

  return vscode.Disposable.from(
    ...marks.map((mark) => mark.type),
    vscode.window.onDidChangeVisibleTextEditors((editors) => editors.forEach(draw)),
    statuses.onDidChange((uri) => {
      vscode.window.visibleTextEditors.filter((editor) => editor.document.uri.toString() === uri).forEach(draw);
    }),
  );
}
