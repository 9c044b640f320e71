// The commands. Code actions and lenses pass a target; from the palette or a menu, it is the cursor.

import * as vscode from "vscode";
import type { Focus } from "./focus";
import { reason, tell } from "./messages";
import type { Panes } from "./panes";
import type { Target } from "./protocol";
import type { Server } from "./server";
import { installProvers } from "./setup";
import type { Views } from "./views";

interface Parts {
  server: Server;
  focus: Focus;
  panes: Panes;
  views: Views;
  log: vscode.OutputChannel;
}

/** A menu passes the URI of its editor. */
type Argument = Target | vscode.Uri | undefined;

const formats = ["c", "sysml", "mermaid", "dafny", "smt"];

export function registerCommands({ server, focus, panes, views, log }: Parts): vscode.Disposable {
  function atCursor(argument: Argument): Target {
    if (argument && "uri" in argument) return { ...argument, uri: vscode.Uri.parse(argument.uri).toString() };
    const uri = (argument ?? focus.editor?.document.uri)?.toString();
    if (!uri) throw new Error("Open an SRA model first.");
    if (focus.editor?.document.uri.toString() !== uri) return { uri };
    const { line, character } = focus.editor.selection.active;
    return { uri, position: { line, character } };
  }

  function wholeModel(argument: Argument): Target {
    return argument && "uri" in argument ? atCursor(argument) : { uri: atCursor(argument).uri };
  }

  function execute(command: string, ...args: object[]): Promise<unknown> {
    return server.request("workspace/executeCommand", { command, arguments: args });
  }

  async function exportModel(target: Target & { format?: string }): Promise<void> {
    const { folder, files } = (await execute("sra.export", target)) as { folder: string; files: string[] };
    const uri = vscode.Uri.parse(folder);
    const count = files.length === 1 ? "1 file" : `${files.length} files`;
    tell("Information", `Exported ${count} to ${vscode.workspace.asRelativePath(uri)}.`, {
      Reveal: ["revealInExplorer", uri],
    });
  }

  const commands: Record<string, (argument: Argument) => unknown> = {
    verify: (argument) => execute("sra.verify", wholeModel(argument)),
    searchLonger: (argument) => execute("sra.searchLonger", wholeModel(argument)),
    cancel: (argument) => execute("sra.cancel", ...(argument ? [wholeModel(argument)] : [])),
    showContract: (argument) => panes.show("contract", atCursor(argument)),
    showObligation: (argument) => panes.show("obligation", atCursor(argument)),
    showLemmas: (argument) => panes.show("lemmas", atCursor(argument)),
    showRun: (argument) => views.showRun(atCursor(argument)),
    showDiagrams: (argument) => views.showDiagrams(wholeModel(argument)),
    inferInvariants: (argument) => execute("sra.inferInvariants", wholeModel(argument)),
    generateConfiguration: (argument) => execute("sra.generateConfiguration", wholeModel(argument)),
    export: (argument) => exportModel(wholeModel(argument)),
    installProvers: () => installProvers(server, log),
    restart: () => server.restart(),
    showLog: () => log.show(true),
  };
  for (const format of formats) {
    commands[`export.${format}`] = (argument) => exportModel({ ...wholeModel(argument), format });
  }

  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`sra.${name}`, async (argument: Argument) => {
        try {
          await run(argument);
        } catch (error) {
          tell("Error", reason(error));
        }
      }),
    ),
  );
}
