import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { programFiles } from "./programs";

const NAME = "nchatl";

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

function firstProgram(paths: string[]): string | undefined {
  return paths.flatMap((program) => programFiles(program, process.platform)).find(isProgram);
}

/** Only absolute entries count: a relative one could lead into the workspace. */
function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name));
}

function meanings(setting: string): string[] {
  const expanded = setting.replace(/^~(?=[/\\])/, homedir());
  if (path.isAbsolute(expanded)) {
    return [expanded];
  }
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return /[/\\]/.test(expanded) ? folders.map((folder) => path.join(folder.uri.fsPath, expanded)) : onPath(expanded);
}

/** The server to run. In an untrusted workspace, VS Code hides the workspace's own setting. */
export function findBinary(context: vscode.ExtensionContext): string | Error {
  const setting = vscode.workspace.getConfiguration("nchatl").get<string>("server.path", "").trim();
  if (setting !== "") {
    const advice = "Correct the setting, or clear it to use the server that comes with the extension.";
    return firstProgram(meanings(setting)) ?? new Error(`nchatl.server.path is "${setting}", but there is no such program. ${advice}`);
  }
  const advice = "Install the .vsix for this platform, put nchatl on PATH, or set nchatl.server.path.";
  return firstProgram([context.asAbsolutePath(path.join("server", NAME)), ...onPath(NAME)]) ?? new Error(`The nchatl server is missing. ${advice}`);
}
