import * as vscode from "vscode";
import { convert, copyLatex, type Cursor, cursorOf, newSpec } from "./commands";
import { Importer } from "./importer";
import { Panel } from "./panel";
import type { Place } from "./protocol";
import { messageOf, Server } from "./server";
import { sweep } from "./sweep";

let running: Server | undefined;

async function reporting(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    void vscode.window.showErrorMessage(`nchatl: ${messageOf(error)}`);
  }
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  // The language client registers the server's commands. Here they get views of their own.
  const server: Server = new Server(context, {
    executeCommand: (command, [place]: (Place | undefined)[]) =>
      reporting(async () => {
        const cursor = await cursorOf(place);
        await atCursor[command]?.(cursor);
      }),
  });
  const panel = new Panel(context, server);
  const atCursor: Record<string, (cursor: Cursor) => Promise<void>> = {
    "nchatl.explain": (cursor) => panel.show(cursor),
    "nchatl.comply": (cursor) => panel.show(cursor, "comply"),
    "nchatl.copyLatex": (cursor) => copyLatex(server, cursor),
    "nchatl.synthesize": (cursor) => panel.show(cursor, "synthesize"),
    "nchatl.neededBans": (cursor) => panel.show(cursor, "neededBans"),
    "nchatl.sweep": (cursor) => sweep(server, panel, cursor),
  };
  const importer = new Importer(context);
  const restart = async (): Promise<void> => {
    await server.restart();
    panel.refreshSoon();
  };
  const commands: Record<string, () => Promise<void>> = {
    newSpec: () => newSpec(context),
    showPicture: async () => panel.show(await cursorOf()),
    play: async () => panel.show(await cursorOf(), { kind: "play" }),
    toAscii: () => convert(server, "ascii"),
    toUnicode: () => convert(server, "unicode"),
    restartServer: restart,
  };
  context.subscriptions.push(
    panel,
    importer,
    vscode.commands.registerCommand("nchatl.import", (model: unknown) => reporting(() => importer.import(model instanceof vscode.Uri ? model : undefined))),
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(`nchatl.${name}`, () => reporting(run))),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("nchatl.server.path") && restart()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("nchatl.budget") && server.configure()),
  );
  running = server;
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
