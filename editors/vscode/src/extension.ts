import * as vscode from "vscode";
import { convert, copyLatex, cursorOf, newSpec } from "./commands";
import { Panel } from "./panel";
import type { Place } from "./protocol";
import { messageOf, Server } from "./server";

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
        await (command === "nchatl.copyLatex" ? copyLatex(server, cursor) : panel.show(cursor, command === "nchatl.comply" ? "comply" : undefined));
      }),
  });
  const panel = new Panel(context, server);
  const restart = async (): Promise<void> => {
    await server.restart();
    panel.refreshSoon();
  };
  const commands: Record<string, () => Promise<void>> = {
    newSpec: () => newSpec(context),
    showPicture: async () => panel.show(await cursorOf()),
    play: async () => panel.show(await cursorOf(), "play"),
    toAscii: () => convert(server, "ascii"),
    toUnicode: () => convert(server, "unicode"),
    restartServer: restart,
  };
  context.subscriptions.push(
    panel,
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
