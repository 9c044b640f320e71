// A binary that is missing, and a workspace that is not trusted.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import * as path from "node:path";
import { binary, eventually, smallModel } from "./launch";
import { shows, Workbench } from "./workbench";

export function startUp(): void {
  const code = new Workbench({ trusted: false }, (scratch) => {
    scratch.configure({ "sra.serverPath": "/nowhere/sra" });
    scratch.write(
      ".vscode/settings.json",
      JSON.stringify({
        "sra.serverPath": scratch.wrap("own-sra", binary),
        "sra.z3Path": scratch.wrap("own-z3", "/bin/false"),
        "sra.dafnyPath": scratch.wrap("own-dafny", "/bin/false"),
        "sra.provers": "both",
      }),
    );
  });
  const hasRun = (name: string) => existsSync(path.join(code.scratch.workspace, `${name}.runs`));

  code.test("a missing binary gets advice on how to install it", async () => {
    await code.open("small.sra", smallModel);
    await code.notification(/no sra program at \/nowhere\/sra.*cargo install/).waitFor();
    await shows(code.statusBar, /not running/);
  });

  code.test("a program that is not the server, or a relative path, is refused", async () => {
    await code.open("other.sra", smallModel);
    code.scratch.configure({ "sra.serverPath": "/bin/false" });
    await code.notification("/bin/false does not run as the SRA verifier").waitFor();
    code.scratch.configure({ "sra.serverPath": "./own-sra" });
    await code.notification("must be an absolute path").waitFor();
    assert.ok(!hasRun("own-sra"));
  });

  code.test("a workspace chooses the programs only once it is trusted", async () => {
    code.scratch.configure({});
    await code.open("small.sra", smallModel);
    await shows(code.group(0).locator(".codelens-decoration"), /Z3 and Dafny/);
    assert.deepEqual(["own-sra", "own-z3", "own-dafny"].filter(hasRun), []);

    await code.command("Workspaces: Manage Workspace Trust");
    await code.page
      .locator(".workspace-trust-editor")
      .getByRole("button", { name: /^Trust/ })
      .first()
      .click();
    await eventually(() => assert.ok(hasRun("own-sra") && hasRun("own-z3")));
  });
}
