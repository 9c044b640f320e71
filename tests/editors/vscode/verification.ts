// Diagnostics, hover, marks, panes, settings and commands.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import * as path from "node:path";
import { eventually, example, smallModel } from "./launch";
import { shows, type Workbench } from "./workbench";

const robot = example("robot.sra");

export function verification(code: Workbench): void {
  const serverPids = () =>
    readFileSync(path.join(code.scratch.root, "sra.runs"), "utf8")
      .match(/\d+(?= lsp)/g)
      ?.map(Number) ?? [];
  const configure = (settings: object) => code.scratch.write(".vscode/settings.json", JSON.stringify(settings));

  const lenses = () => code.group(0).locator(".codelens-decoration");

  async function whileServerHangs(action: () => Promise<void>): Promise<void> {
    const pid = serverPids().at(-1) ?? assert.fail();
    process.kill(pid, "SIGSTOP");
    try {
      await action();
    } finally {
      process.kill(pid, "SIGCONT");
    }
  }

  async function openProved(name: string): Promise<void> {
    await code.open(name, robot);
    await code.goTo(robot, "invariant pendingOnly");
    await code.expectMarks("proved", 8);
  }

  code.test("the robot is proved: marks, lenses and status bar", async () => {
    await openProved("robot.sra");
    await shows(code.statusBar, /SRA: .*8.* proved/);
    await shows(lenses(), /proved by Z3/i);
    assert.equal(await code.page.locator(".squiggly-error, .squiggly-warning").count(), 0);
  });

  code.test("a typo is underlined as it is typed, and a quick fix mends it", async () => {
    await openProved("typo.sra");
    await code.goTo(robot, "c.location == Moving");
    await code.page.keyboard.type("x");
    await code.page.locator(".squiggly-error").waitFor();
    assert.ok(!(await code.marks()).includes("proved"));
    await code.command("Show or Focus Hover");
    await shows(code.page.locator(".monaco-hover"), /Movinxg[^]*Moving/);
    await code.screenshot("typo");
    await code.codeAction("Moving");
    await code.expectMarks("proved", 8);
  });

  code.test("deleting halt underlines the invariant that breaks", async () => {
    await openProved("halt.sra");
    await code.goTo(robot, "transition halt");
    await code.page.keyboard.press("Control+Shift+K");
    await code.page.keyboard.press("Control+s");
    await code.goTo(robot.replace(/.*transition halt.*\n/, ""), "invariant movingOnce");
    await eventually(async () => assert.equal((await code.marks())[0], "violated"));
    await code.page.locator(".squiggly-error").first().waitFor();
    await code.command("Show or Focus Hover");
    await shows(code.page.locator(".monaco-hover"), /Controller[^]*not-preserved/);
    await shows(code.statusBar, /violated|failed/);
  });

  code.test("hovering over a transition shows its contract", async () => {
    await code.open("hover.sra", robot);
    await code.goTo(robot, "transition turnLeft");
    await shows(code.statusBar, /proved/);
    await code.command("Show or Focus Hover");
    await shows(code.page.locator(".monaco-hover"), /heading[^]*Left[^]*executed/);
  });

  code.test("the Dafny obligation opens beside the model, read-only", async () => {
    await openProved("obligation.sra");
    await code.goTo(robot, "invariant decisionIsSafe");
    await code.codeAction("Show Dafny obligation");
    await shows(code.group(1).locator(".tab.active"), /\.dfy/);
    await shows(code.group(1).locator(".view-lines"), /decisionIsSafe/);
    await code.screenshot("obligation");
    await code.group(1).locator(".view-lines").click();
    await code.page.keyboard.type("x");
    await shows(code.page.locator(".monaco-editor-overlaymessage"), /read-only/);
  });

  code.test("the contract pane follows edits, and says when it is out of date", async () => {
    await code.open("contract.sra", robot);
    await code.goTo(robot, "transition detect");
    await code.command("SRA: Show Contract");
    const pane = code.group(1).locator(".view-lines");
    await shows(pane, /detect/);
    await code.screenshot("contract");
    await code.goTo(robot, "(Ready, obstacle, ");
    await code.page.keyboard.press("ArrowLeft");
    await code.page.keyboard.type(" && !executed");
    await shows(pane, /obstacle && !.*executed/);
    await code.page.keyboard.type(" &&");
    await shows(pane, /Out of date/);
    assert.equal(await code.group(1).locator(".squiggly-error").count(), 0);
  });

  code.test("an edit withdraws every proof, even while the server does not answer", async () => {
    await openProved("stale.sra");
    await shows(lenses(), /proved/);
    await whileServerHangs(async () => {
      await code.page.keyboard.type("x");
      await code.expectMarks("stale", 8);
      await shows(code.statusBar, /not verified/);
      await shows(lenses(), /^(○ not verified\n?)+$/);
    });
    await code.expectMarks("proved", 8);
  });

  code.test("an edit withdraws the proofs of an importer, even while the server does not answer", async () => {
    const imported = code.scratch.write("imported.sra", smallModel);
    await code.open("importer.sra", 'import "imported.sra"\ninvariant more : true\n');
    await shows(lenses(), /proved/);
    await code.page.keyboard.press("Control+\\");
    await code.pick(imported, "imported.sra");
    await code.group(1).locator(".tab.active", { hasText: "imported.sra" }).waitFor();
    await shows(code.group(1).locator(".codelens-decoration"), /proved/);
    await whileServerHangs(async () => {
      await code.page.keyboard.type(" ");
      await code.expectMarks("stale", 1);
      await shows(lenses(), /not verified/);
    });
    await shows(lenses(), /proved/);
  });

  code.test("settings apply without a restart", async () => {
    await code.open("small.sra", smallModel);
    await shows(lenses(), /by Z3$/);
    const pids = serverPids();
    configure({ "sra.provers": "both" });
    await shows(lenses(), /Z3 and Dafny/);
    configure({});
    await shows(lenses(), /by Z3$/);
    configure({ "sra.budget": 1, "sra.cache": false });
    await eventually(async () => assert.ok((await code.marks()).includes("unknown")));
    configure({ "sra.verifyOn": "manual" });
    await code.expectMarks("stale", 1);
    await code.command("SRA: Verify");
    await code.expectMarks("proved", 1);
    configure({});
    assert.deepEqual(serverPids(), pids);
  });

  code.test("the server comes back after a crash and after Restart Server", async () => {
    await openProved("restart.sra");
    const before = serverPids();
    process.kill(before.at(-1) ?? assert.fail(), "SIGKILL");
    await eventually(() => assert.equal(serverPids().length, before.length + 1));
    await code.expectMarks("proved", 8);
    await code.command("SRA: Restart Server");
    await eventually(() => assert.equal(serverPids().length, before.length + 2));
    await code.expectMarks("proved", 8);
  });

  code.test("Cancel stops a prover that hangs, and nothing looks proved", async () => {
    await openProved("cancel.sra");
    const hanging = code.scratch.write(
      "../hanging-z3",
      "#!/bin/sh\ncase $1 in *version) echo Z3 version 5.0.0 ;; *) exec sleep 600 ;; esac\n",
      0o755,
    );
    configure({ "sra.z3Path": hanging, "sra.cache": false, "sra.timeout": 600 });
    await code.expectMarks("running", 8);
    await code.statusBar.click();
    await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "Cancel verification" }).click();
    await code.expectMarks("stale", 8);
    configure({});
    await code.expectMarks("proved", 8);
  });

  code.test("Install Provers runs the setup, and restarts the server", async () => {
    await code.open("setup.sra", smallModel);
    const before = serverPids().length;
    await code.command("SRA: Install Provers");
    await code.notification("Setup is done").waitFor();
    await shows(code.page.locator(".part.panel .view-lines"), /Dafny/);
    assert.equal(serverPids().length, before + 1);
  });

  code.test("the model snippet verifies in an untitled buffer", async () => {
    await code.open("empty.sra", "");
    await code.command("New Untitled Text File");
    await code.command("Snippets: Fill File with Snippet");
    await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "A small model that verifies" }).click();
    await code.expectMarks("proved", 2);
    await code.command("View: Revert and Close Editor");
  });

  code.test("Infer invariants proves a property that has none", async () => {
    const bare = robot.slice(0, robot.indexOf("invariant "));
    await code.open("infer.sra", bare);
    await code.goTo(bare, "property never");
    await code.expectMarks("failed", 1);
    await code.codeAction("Infer invariants");
    await shows(code.statusBar, /\b([2-9]|\d\d) of \1 proved/);
    await shows(code.group(0).locator(".view-lines"), /invariant \w+ :/);
  });

  code.test("every export is a command", async () => {
    await code.open("exported.sra", robot);
    await code.page.locator(".tab.active").dblclick();
    for (const [title, format, suffix] of [
      ["C", "c", /\.c$/],
      ["SysML", "sysml", /\.sysml$/],
      ["Mermaid Diagrams", "mermaid", /\.m?md$/],
      ["Dafny", "dafny", /\.dfy$/],
      ["SMT-LIB", "smt", /\.smt2$/],
    ] as const) {
      await code.command(`SRA: Export ${title}`);
      await code.notification(`to exported-${format}`).waitFor();
      assert.ok(readdirSync(path.join(code.scratch.workspace, `exported-${format}`)).some((file) => suffix.test(file)));
      await code.page.locator(".tab", { hasText: "exported.sra" }).click();
    }
  });
}
