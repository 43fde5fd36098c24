// Builds the server for this machine, and packs it with the extension as nchatl-PLATFORM.vsix.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { createVSIX } from "@vscode/vsce";
import "./build.mjs";
import { packageName, target } from "./target.mjs";

const extension = join(import.meta.dirname, "..");
const root = join(extension, "..", "..");

const cargo = ["build", "--release", "--locked", "--package", "nchatl", "--message-format", "json-render-diagnostics"];
const messages = execFileSync("cargo", cargo, { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity });
const binary = messages.trim().split("\n").map((line) => JSON.parse(line).executable).findLast(Boolean);

for (const folder of ["server", "examples"]) {
  rmSync(join(extension, folder), { recursive: true, force: true });
}
cpSync(binary, join(extension, "server", basename(binary)));
cpSync(join(root, "examples"), join(extension, "examples"), { recursive: true });
cpSync(join(root, "LICENSE"), join(extension, "LICENSE"));

const packagePath = join(extension, packageName);
await createVSIX({ cwd: extension, target, packagePath, dependencies: false, allowMissingRepository: true });
