// The run view and the diagram preview.

import assert from "node:assert/strict";
import { eventually, example } from "./launch";
import { shows, type Workbench } from "./workbench";

const robot = example("robot.sra");
const halt = /.*transition halt.*/.exec(robot)?.[0] ?? "";
const noHalt = robot.replace(halt, "");

export function views(code: Workbench): void {
  code.test("a violating run is a table of steps beside a picture of the instances", async () => {
    await code.open("run.sra", noHalt);
    await code.goTo(noHalt, "property never");
    await eventually(async () => assert.equal((await code.marks())[0], "violated"));
    await code
      .group(0)
      .locator(".codelens-decoration a", { hasText: /violated/i })
      .first()
      .click();
    const view = code.webview;
    await shows(view.locator("h1"), /neverIntoLeftObstacle is violated/);
    await shows(view.locator(".violation"), /controller1\.heading != Left/);
    assert.equal(await view.locator("figure .instance").count(), 3);
    assert.equal(await view.locator("figure .arrow").count(), 2);

    const turn = view.locator("tbody tr", { hasText: "turnLeft" });
    assert.ok((await turn.locator("mark").allInnerTexts()).includes("Left"));
    const controller = view.locator(".instance", { hasText: "controller1" });
    await view.locator("tbody tr").first().click();
    assert.match((await controller.textContent()) ?? "", /heading = Halt/);
    await turn.locator("td").first().click();
    assert.match((await controller.textContent()) ?? "", /heading = Left/);
    await code.screenshot("run");

    await view.getByRole("button", { name: "Copy" }).click();
    await eventually(async () =>
      assert.match(await code.page.evaluate(() => navigator.clipboard.readText()), /^configuration /),
    );

    await turn.getByRole("link").click();
    const line = noHalt.split("\n").findIndex((text) => text.includes("transition turnLeft")) + 1;
    await shows(code.page.locator("[id='status.editor.selection']"), new RegExp(`Ln ${line},`));

    await code.pick(`:${line + 2}`, `line ${line + 2}`);
    await code.page.keyboard.insertText(halt);
    await shows(view.locator(".banner"), /neverIntoLeftObstacle is now proved/);
  });

  code.test("a claim that only lacks an invariant shows its counterexample", async () => {
    const weak = robot.replace(/invariant readingIsFresh[^]*?(?=invariant)/, "");
    await code.open("weak.sra", weak);
    await code.goTo(weak, "invariant decisionIsSafe");
    await eventually(async () => assert.equal((await code.marks()).at(-1), "failed"));
    await shows(code.statusBar.filter({ hasNot: code.page.locator(".codicon-sync") }), /failed/);
    await code.command("SRA: Show Violating Run");
    await shows(code.webview.locator("h1"), /decisionIsSafe is not proved/);
    await shows(code.webview.locator("tbody"), /the phase is Act[^]*controller1 takes/);
  });

  code.test("an open property shows a whole cycle, and a proof its lemmas", async () => {
    const sum = `enum Stage { Adding }
property square : forall s in All_Sum : s.total != 1000003
property natural : forall s in All_Sum : s.total >= 0
class Sum { var location : Stage  var odd : Int = 1  var total : Int = 0
  transition add = (Adding, true, Adding, { total := total + odd; odd := odd + 2; }, Run) }
constraint single : |All_Sum| == 1
scheduler { phases Run, End }
`;
    code.scratch.write(".vscode/settings.json", JSON.stringify({ "sra.infer": "usual" }));
    try {
      await code.open("sum.sra", sum);
      await code.group(0).locator(".codelens-decoration a", { hasText: /open/ }).first().click();
      await shows(code.webview.locator("h1"), /square is open/);
      await shows(code.webview.locator("tbody"), /Before[^]*Next cycle[^]*sum1 takes add/);
      await code.open("sum2.sra", sum);
      await code.goTo(sum, "property natural");
      await shows(code.statusBar, /1 of 2 proved/);
      await code.command("SRA: Show Lemmas");
      await shows(code.group(1).locator(".view-lines"), /natural:\s\d+\slemma/);
    } finally {
      code.scratch.write(".vscode/settings.json", "{}");
    }
  });

  code.test("a reached claim opens its run, and a loop is marked", async () => {
    const gate = `enum Loc { Shut, Open }
reachable opens : exists g in All_Gate : g.location == Open && rose(g.push)
property closes : forall g in All_Gate : g.location == Open leadsto g.location == Shut
class Gate { var location : Loc  input push : Bool  transition open = (Shut, push, Open, { }, Run) }
scheduler { phases Run, End }
`;
    await code.open("gate.sra", gate);
    const lens = (hasText: RegExp) => code.group(0).locator(".codelens-decoration a", { hasText }).first();
    const view = code.webview;
    await lens(/reached/).click();
    await shows(view.locator("h1"), /opens is reached/);
    await shows(view.locator(".reached"), /rose\(gate1\.push\) = true/);
    await lens(/violated/).click();
    await shows(view.locator("h1"), /closes can wait for ever/);
    await shows(view.locator("tr.loop").first(), /Cycle 2\s+begins the loop/);
    await code.screenshot("loop");
  });

  code.test("the diagrams follow edits, and a model's text stays text", async () => {
    await code.open("diagrams.sra", robot);
    await code.command("SRA: Preview Diagrams");
    const view = code.webview;
    await shows(view.locator("h2"), /^Sensor\nController\nScheduler$/);
    assert.equal(await view.locator(".state").count(), 3 + 2 + 4);
    assert.equal(await view.locator(".caption").count(), 4 + 5 + 6);
    await code.screenshot("diagrams");

    await code.goTo(robot, "enum Motion { Idle, ");
    await code.page.keyboard.insertText(" constructor, __proto__,");
    await view.locator(".state", { hasText: "__proto__" }).waitFor();
    await code.goTo(robot, "(Ready, obstacle,");
    await code.page.keyboard.insertText(" /*<img src=x>*/ && 1<2");
    await view.locator(".caption", { hasText: /1 ?< ?2/ }).waitFor();
    assert.equal(await view.locator("img").count(), 0);

    await code.page.keyboard.insertText(" &&");
    await shows(view.locator(".banner"), /Out of date/);
    assert.equal(await view.locator("h2").count(), 3);
  });

  code.test("the views have a strict content security policy, and follow the theme", async () => {
    await code.open("theme.sra", example("interlocking.sra"));
    await code.command("SRA: Preview Diagrams");
    const name = code.webview.locator(".state text").first();
    const red = () => name.evaluate((text) => Number(/\d+/.exec(getComputedStyle(text).fill)?.[0]));
    assert.ok((await red()) > 150);
    code.scratch.write(".vscode/settings.json", JSON.stringify({ "workbench.colorTheme": "Default Light Modern" }));
    await eventually(async () => assert.ok((await red()) < 100));
    const policy =
      (await code.webview.locator("meta[http-equiv='Content-Security-Policy']").getAttribute("content")) ?? "";
    assert.match(policy, /^default-src 'none';.*script-src 'nonce-[\w-]+';?$/);
    assert.doesNotMatch(policy, /unsafe/);
  });
}
