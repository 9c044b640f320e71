// Finds the `sra` program. It never looks relative to the current folder, where a workspace could put one.

import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

const howToGet = "Install it with `cargo install --locked --path .` in the sra source folder, or set sra.serverPath.";

/** The absolute path of the program that the setting names. Throws a message for the user if there is none. */
export async function findBinary(setting: string): Promise<string> {
  const program = locate(setting);
  // Another program of this name would never answer as a server.
  const version = await promisify(execFile)(program, ["--version"], { cwd: homedir(), timeout: 30_000 }).then(
    ({ stdout }) => stdout,
    () => "",
  );
  if (!/^sra \d/.test(version)) throw new Error(`${program} does not run as the SRA verifier. ${howToGet}`);
  return program;
}

function locate(setting: string): string {
  const wanted = setting.trim().replace(/^~(?=[/\\])/, homedir) || "sra";
  if (path.isAbsolute(wanted)) {
    const found = firstProgram([wanted]);
    if (found) return found;
    throw new Error(`There is no sra program at ${wanted}. ${howToGet}`);
  }
  if (path.basename(wanted) !== wanted) {
    throw new Error(`sra.serverPath is ${wanted}, but must be an absolute path, start with ~/ or be a name on PATH.`);
  }
  // An editor started from the desktop often lacks cargo's folder on its PATH.
  const cargo = path.join(process.env.CARGO_HOME ?? path.join(homedir(), ".cargo"), "bin");
  const folders = [...(process.env.PATH ?? "").split(path.delimiter), cargo].filter((dir) => path.isAbsolute(dir));
  const found = firstProgram(folders.map((folder) => path.join(folder, wanted)));
  if (found) return found;
  throw new Error(`The ${wanted} program is not on PATH. ${howToGet}`);
}

function firstProgram(files: string[]): string | undefined {
  const suffixes = process.platform === "win32" ? [".exe", ""] : [""];
  return files.flatMap((file) => suffixes.map((suffix) => file + suffix)).find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
