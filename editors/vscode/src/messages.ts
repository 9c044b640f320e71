// Notifications for the user.

import * as vscode from "vscode";

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows a message with a button for each action, a command and its arguments. It does not wait for the user. */
export function tell(
  severity: "Information" | "Warning" | "Error",
  message: string,
  actions: Record<string, [string, ...unknown[]]> = {},
): void {
  // VS Code makes a link of `[text](command:…)`, and a message may quote a model or a path.
  const text = message.replaceAll("](", "] (");
  void vscode.window[`show${severity}Message`](text, ...Object.keys(actions)).then((choice) => {
    const action = choice && actions[choice];
    if (action) void vscode.commands.executeCommand(...action);
  });
}
