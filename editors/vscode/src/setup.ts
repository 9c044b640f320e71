// Installs the provers, by running `sra setup` with its output in the log.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { homedir } from "node:os";
import * as vscode from "vscode";
import { tell } from "./messages";
import type { Server } from "./server";

export async function installProvers(server: Server, log: vscode.OutputChannel): Promise<void> {
  const binary = await server.binary();
  const options = { location: vscode.ProgressLocation.Notification, title: "Installing provers", cancellable: true };
  log.show(true);
  const status = await vscode.window.withProgress(options, async (_, token) => {
    const child = spawn(binary, ["setup"], { cwd: homedir(), stdio: ["ignore", "pipe", "pipe"] });
    token.onCancellationRequested(() => child.kill());
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => log.append(text));
    }
    await once(child, "close");
    return token.isCancellationRequested ? "cancelled" : child.exitCode;
  });
  if (status === "cancelled") return;
  // Even a failed setup may have installed one of the two.
  await server.restart();
  if (status === 0) tell("Information", "Setup is done. The log lists the provers that are ready.");
  else tell("Error", "Not every prover could be installed. The log says what to do.", { "Show Log": ["sra.showLog"] });
}
