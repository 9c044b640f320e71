// The tests in real VS Code, with the real `sra` and provers. Run from the repository's root.

import { describe } from "node:test";
import { startUp } from "./startUp";
import { example, binary } from "./launch";
import { verification } from "./verification";
import { views } from "./views";
import { Workbench } from "./workbench";

describe("in a trusted workspace", () => {
  const code = new Workbench({ trusted: true }, (scratch) => {
    scratch.write("first.sra", example("robot.sra"));
    scratch.configure({ "sra.serverPath": scratch.wrap("../sra", binary) });
  });
  verification(code);
  views(code);
});

describe("at a first start", startUp);
