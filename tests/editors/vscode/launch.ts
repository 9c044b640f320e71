// Starts real VS Code with the packaged extension on a scratch workspace, and a browser that can reach nothing else.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { chromium, type Page } from "playwright-core";

/** How long to wait for anything. Shorten it while working on a test that fails. */
export const patience = Number(process.env.SRA_TEST_PATIENCE ?? 120) * 1000;
export const binary = process.env.SRA ?? assert.fail("set SRA to the sra binary");
/** Saves and closes everything, between tests. */
export const tidyKey = "F9";
/** Opens the quick input with no rows to compute. The command palette would first list every command. */
export const quickInputKey = "F8";
const codeServer = path.resolve("target/tools/vscode/node_modules/code-server/out/node/entry.js");

export function example(name: string): string {
  return readFileSync(path.join("examples", name), "utf8");
}

/** One proved claim, for the tests that wait for Dafny. */
export const smallModel = readFileSync("tests/editors/lamp.sra", "utf8");

/** Polls until `check` stops throwing. */
export async function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
}

const quietSettings = {
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.stickyScroll.enabled": false,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.reduceMotion": "on",
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "sra.provers": "z3",
  // The extension sends its defaults too, and so overrides SRA_NO_INFER.
  "sra.infer": "off",
};

export class Scratch {
  readonly root = mkdtempSync(path.join(tmpdir(), "sra-vscode-"));
  /** The name is there to catch faults in quoting and in URIs. */
  readonly workspace = path.join(this.root, "my models é");

  /** Writes a file of the workspace, and returns its path. */
  write(name: string, text: string, mode?: number): string {
    const file = path.resolve(this.workspace, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text, { mode });
    return file;
  }

  /** Replaces the user's settings for this machine, which is where code-server takes paths from. */
  configure(settings: object): void {
    this.write("../user/Machine/settings.json", JSON.stringify(settings));
  }

  /** Writes a script that notes its process id and first argument in `NAME.runs`, and then becomes `program`. */
  wrap(name: string, program: string): string {
    return this.write(name, `#!/bin/sh\necho $$ $1 >>"$0.runs"\nexec "${program}" "$@"\n`, 0o755);
  }
}

export interface Running {
  page: Page;
  stop: () => Promise<void>;
}

/** The extension is installed here once for all launches. */
const extensions = path.resolve("target/vscode-extensions");
let isInstalled = false;

export async function launch(scratch: Scratch, { trusted }: { trusted: boolean }): Promise<Running> {
  const inScratch = (name: string) => path.join(scratch.root, name);
  const env = {
    ...process.env,
    PATH: `${path.dirname(binary)}:${process.env.PATH ?? ""}`,
    VSCODE_CLI: "1", // or PATH would come from a login shell
    EXTENSIONS_GALLERY: "{}",
    SRA_CACHE_DIR: inScratch("answers"),
    SRA_NO_INFER: "1",
    XDG_CONFIG_HOME: inScratch("config"),
  };
  const commands = [
    "workbench.action.files.saveFiles",
    "workbench.action.closeAllGroups",
    "notifications.clearAll",
    "workbench.action.closeSidebar",
    "workbench.action.closePanel",
  ];
  scratch.write(
    "../user/User/keybindings.json",
    JSON.stringify([
      { key: tidyKey, command: "runCommands", args: { commands } },
      { key: quickInputKey, command: "workbench.action.quickOpen", args: ":" },
    ]),
  );
  scratch.write("../user/User/settings.json", JSON.stringify(quietSettings));
  const common = [codeServer, "--user-data-dir", inScratch("user"), "--extensions-dir", extensions];
  if (!isInstalled) {
    rmSync(extensions, { recursive: true, force: true });
    execFileSync(process.execPath, [...common, "--install-extension", path.resolve("target/sra.vsix")], { env });
    isInstalled = true;
  }

  const flags = [
    "--disable-telemetry",
    "--disable-update-check",
    "--disable-proxy",
    "--disable-getting-started-override",
  ];
  if (trusted) flags.push("--disable-workspace-trust");
  const server = spawn(process.execPath, [...common, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...flags], {
    env,
    detached: true,
  });
  const exited = once(server, "exit");
  // It has a process group of its own, which holds its extension host and what that started.
  const kill = () => {
    if (server.pid && server.exitCode === null && !server.signalCode) process.kill(-server.pid, "SIGKILL");
  };
  process.once("exit", kill).once("SIGINT", () => process.exit(130));
  let log = "";
  for (const stream of [server.stdout, server.stderr]) stream.on("data", (chunk: Buffer) => (log += chunk.toString()));

  const browser = await chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--no-proxy-server",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--disable-quic",
      // Emulating a graphics card costs more than drawing without one.
      "--disable-gpu",
      "--disable-software-rasterizer",
      "--no-first-run",
    ],
  });
  const stop = async () => {
    await browser.close();
    kill();
    await exited;
    rmSync(scratch.root, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    const address = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log)?.[0] ?? assert.fail(log));
    const page = await browser.newPage({
      viewport: { width: 1500, height: 940 },
      permissions: ["clipboard-read", "clipboard-write"],
    });
    page.setDefaultTimeout(patience);
    await page.goto(`${address}/?folder=${encodeURIComponent(scratch.workspace)}`);
    // A spinner would have the window redrawn sixty times a second.
    await page.addStyleTag({ content: "*, ::before, ::after { animation: none !important; }" });
    await page.locator(".explorer-item").first().waitFor();
    return { page, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
