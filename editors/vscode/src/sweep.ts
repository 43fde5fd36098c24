import * as vscode from "vscode";
import type { Cursor } from "./commands";
import type { Panel } from "./panel";
import type { Choice } from "./protocol";
import { placeOf, type Server } from "./server";

/** The one at the cursor, or the only one, or else the one that the user picks. */
async function choose(choices: Choice[], placeHolder: string): Promise<Choice | undefined> {
  const plain = choices.find((choice) => choice.here) ?? (choices.length === 1 ? choices[0] : undefined);
  return plain ?? vscode.window.showQuickPick(choices.map((choice) => ({ ...choice, label: choice.text })), { placeHolder });
}

export async function sweep(server: Server, panel: Panel, { document, position }: Cursor): Promise<void> {
  const { constants, checks } = await server.request<Record<"constants" | "checks", Choice[]>>("nchatl/sweepChoices", placeOf(document, position));
  if (constants.length === 0 || checks.length === 0) {
    throw new Error("this needs a check, and a `const` that is a whole number");
  }
  const constant = await choose(constants, "For which values of which constant?");
  const check = constant && (await choose(checks, "Which check should hold?"));
  if (constant && check) {
    const cursor = { document, position: new vscode.Position(check.position.line, check.position.character) };
    await panel.show(cursor, { kind: "sweep", over: constant.text });
  }
}
