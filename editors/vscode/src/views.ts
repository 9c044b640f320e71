// The two webviews: the run that violates or reaches a claim, and the preview of the diagrams.

import { posix } from "node:path";
import * as vscode from "vscode";
import { Panel } from "./panel";
import type { Diagram, Failure, Target } from "./protocol";
import type { Server } from "./server";
import type { Statuses } from "./statuses";

export class Views implements vscode.Disposable {
  private readonly run: Panel<Failure>;
  private readonly diagrams: Panel<Diagram[]>;

  constructor(
    root: vscode.Uri,
    private readonly server: Server,
    private readonly statuses: Statuses,
  ) {
    this.run = new Panel(root, "run", statuses);
    this.diagrams = new Panel(root, "diagrams", statuses);
  }

  async showRun(target: Target): Promise<void> {
    const { uri } = target;
    let failure = await this.server.request("sra/run", target);
    let version = this.statuses.get(uri)?.version;
    const { subject } = failure;
    const load = async () => {
      const status = this.statuses.get(uri);
      const claim = status?.claims.find((each) => each.subject === subject);
      if (claim?.status === "proved" && !claim.hasRun) throw new Error(`${claim.name} is now proved.`);
      // A run can be very long, and stays as it is while the other claims are decided.
      const isKnown = failure.run && claim?.hasRun && status?.state === "running" && status.version === version;
      if (!isKnown) failure = await this.server.request("sra/run", { uri, subject });
      version = status?.version;
      return failure;
    };
    this.run.show({ uri, title: `Run: ${failure.claim}`, load }, failure);
  }

  showDiagrams({ uri }: Target): void {
    const title = `Diagrams: ${posix.basename(vscode.Uri.parse(uri).path)}`;
    const load = async () => (await this.server.request("sra/diagrams", { uri })).diagrams;
    this.diagrams.show({ uri, title, load });
  }

  dispose(): void {
    this.run.dispose();
    this.diagrams.dispose();
  }
}
