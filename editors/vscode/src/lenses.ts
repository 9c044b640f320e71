// A lens above each claim. The server offers the same ones, but could not withdraw them while it hangs.

import * as vscode from "vscode";
import type { Claim } from "./protocol";
import { models } from "./server";
import type { Statuses } from "./statuses";

function command({ status, hasRun }: Claim): string {
  if (status === "stale") return "sra.verify";
  return hasRun ? "sra.showRun" : "sra.showObligation";
}

export function showLenses(statuses: Statuses): vscode.Disposable {
  return vscode.languages.registerCodeLensProvider(models, {
    onDidChangeCodeLenses: (listener: () => void) => statuses.onDidChange(() => listener()),
    provideCodeLenses(document) {
      const uri = document.uri.toString();
      return (statuses.get(uri)?.claims ?? []).map((claim) => {
        const { start, end } = claim.nameRange;
        return new vscode.CodeLens(new vscode.Range(start.line, start.character, end.line, end.character), {
          title: claim.label,
          command: command(claim),
          arguments: [{ uri, subject: claim.subject }],
        });
      });
    },
  });
}
