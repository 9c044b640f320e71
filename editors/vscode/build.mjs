// Bundles the extension and its webviews into out/, with the licences of the libraries inside them.
import { readdir, readFile, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const common = { bundle: true, minify: true, keepNames: true, metafile: true, outdir: "out" };
const bundles = await Promise.all([
  build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", target: "node20", external: ["vscode"] }),
  build({ ...common, entryPoints: ["src/webview/run.ts", "src/webview/diagrams.ts", "src/webview/style.css"] }),
]);

const inputs = bundles.flatMap((bundle) => Object.keys(bundle.metafile.inputs));
const libraries = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
let notices = "";
for (const library of [...libraries].sort()) {
  const licence = (await readdir(library)).find((name) => /^licen[cs]e/i.test(name));
  notices += `## ${library.split("node_modules/").pop()}\n\n${await readFile(`${library}/${licence}`, "utf8")}\n`;
}
await writeFile("out/third-party-notices.txt", notices);
