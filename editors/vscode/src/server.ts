// The language server's life: starting and stopping it, its settings, and requests to it.

import { homedir } from "node:os";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { findBinary } from "./binary";
import { reason, tell } from "./messages";
import type { Requests, Status } from "./protocol";
import type { Statuses } from "./statuses";

export const models = ["file", "untitled"].map((scheme) => ({ scheme, language: "sra" }));

/** Whether the server is told of this document. A pane of contracts is in SRA notation, but is no model. */
export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(models, document) > 0;
}

/** VS Code leaves out the paths that an untrusted workspace sets: see `restrictedConfigurations`. */
function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("sra");
}

class Client extends lsp.LanguageClient {
  /** The extension has the server's commands and lenses itself: see commands.ts and lenses.ts. */
  override registerFeature(feature: lsp.StaticFeature | lsp.DynamicFeature<unknown>): void {
    const method = "registrationType" in feature && feature.registrationType.method;
    if (method !== lsp.ExecuteCommandRequest.method && method !== lsp.CodeLensRequest.method)
      super.registerFeature(feature);
  }

  /** The library would raise three notifications for one failed start. `Server` raises one that helps. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export class Server {
  private client: Client | undefined;
  /** Starts and stops take turns. */
  private turn = Promise.resolve();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly watcher = vscode.workspace.onDidChangeConfiguration((event) => {
    if (event.affectsConfiguration("sra.serverPath")) void this.restart();
    else if (event.affectsConfiguration("sra")) void this.sendSettings();
  });

  /** Why the server is not running, unless it is, or is about to. */
  problem: string | undefined;
  readonly onDidChangeProblem = this.changed.event;

  constructor(
    private readonly statuses: Statuses,
    private readonly log: vscode.OutputChannel,
  ) {}

  binary(): Promise<string> {
    return findBinary(settings().get("serverPath", ""));
  }

  restart(): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      await this.stop();
      this.setProblem(undefined);
      try {
        await this.start();
      } catch (error) {
        this.fail(reason(error));
      }
    }));
  }

  async request<M extends keyof Requests>(method: M, params: Requests[M][0]): Promise<Requests[M][1]> {
    await this.turn;
    if (!this.client?.isRunning()) throw new Error(this.problem ?? "The SRA server is not running.");
    return this.client.sendRequest(method, params);
  }

  async shutDown(): Promise<void> {
    this.watcher.dispose();
    await this.turn;
    await this.stop();
  }

  private async start(): Promise<void> {
    const command = await this.binary();
    let crashes: number[] = [];
    let started = false;
    const client = new Client(
      "sra",
      "SRA",
      // Windows looks for programs in the current folder, so that must not be the workspace.
      { command, args: ["lsp"], options: { cwd: homedir() } },
      {
        documentSelector: models,
        outputChannel: this.log,
        revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
        initializationOptions: settings,
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: lsp.ErrorAction.Continue }),
          closed: () => {
            crashes = [...crashes.filter((time) => time > Date.now() - 180_000), Date.now()];
            if (started && crashes.length < 4) return { action: lsp.CloseAction.Restart, handled: true };
            if (started) this.fail("The SRA server keeps stopping. Its log may say why.");
            return { action: lsp.CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
    client.onNotification("sra/status", (status: Status) => this.statuses.set(status));
    client.onNotification(lsp.ShowMessageNotification.type, ({ type, message }) => {
      const severity =
        type === lsp.MessageType.Error ? "Error" : type === lsp.MessageType.Warning ? "Warning" : "Information";
      tell(severity, message, message.includes("sra setup") ? { "Install Provers": ["sra.installProvers"] } : {});
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === lsp.State.Stopped) this.statuses.clear();
    });
    // If the program leaves at once, the library may report that, or may not.
    await client.start().catch((error: unknown) => this.log.appendLine(reason(error)));
    if (!client.isRunning()) throw new Error("The SRA server did not start. Its log may say why.");
    started = true;
    this.client = client;
  }

  private async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // The library kills a server that does not answer, and then throws.
    await client?.dispose().catch((error: unknown) => this.log.appendLine(reason(error)));
  }

  private async sendSettings(): Promise<void> {
    await this.turn;
    if (!this.client?.isRunning()) return;
    await this.client.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings: { sra: settings() } });
  }

  private fail(problem: string): void {
    this.setProblem(problem);
    tell("Error", problem, {
      "Try Again": ["sra.restart"],
      "Open Settings": ["workbench.action.openSettings", "sra.serverPath"],
      "Show Log": ["sra.showLog"],
    });
  }

  private setProblem(problem: string | undefined): void {
    this.problem = problem;
    this.changed.fire();
  }
}
