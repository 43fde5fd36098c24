import * as vscode from "vscode";
import { LanguageClient, type Middleware } from "vscode-languageclient/node";
import { findBinary } from "./binary";
import type { Place } from "./protocol";

export function placeOf(document: vscode.TextDocument, { line, character }: vscode.Position): Place {
  return { textDocument: { uri: document.uri.toString() }, position: { line, character } };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function settings(): { budget: number | undefined } {
  return { budget: vscode.workspace.getConfiguration("nchatl").get<number>("budget") };
}

/** The language server's process, which can be restarted. */
export class Server {
  private client: LanguageClient | undefined;
  private settled: Promise<void> = Promise.resolve();
  private readonly output = vscode.window.createOutputChannel("nchatl");

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly middleware: Middleware,
  ) {}

  /** Restarts run one after the other, so there is never more than one server. */
  restart(): Promise<void> {
    this.settled = this.settled.then(() => this.stop()).then(() => this.start());
    return this.settled;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch(() => undefined);
  }

  async configure(): Promise<void> {
    await this.settled;
    await this.client?.sendNotification("workspace/didChangeConfiguration", { settings: settings() });
  }

  async request<T>(method: string, params: object, token?: vscode.CancellationToken): Promise<T> {
    await this.settled;
    if (!this.client) {
      throw new Error("the server is not running");
    }
    return token ? this.client.sendRequest<T>(method, params, token) : this.client.sendRequest<T>(method, params);
  }

  private async start(): Promise<void> {
    const command = findBinary(this.context);
    if (command instanceof Error) {
      void complain(command.message);
      return;
    }
    const client = new LanguageClient(
      "nchatl",
      { command, args: ["lsp"] },
      {
        documentSelector: [{ language: "nchatl" }],
        initializationOptions: settings,
        middleware: this.middleware,
        outputChannel: this.output,
      },
    );
    try {
      await client.start();
      this.client = client;
    } catch (error) {
      void complain(`${command} did not start as a language server: ${messageOf(error)}`);
    }
  }
}

async function complain(message: string): Promise<void> {
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "nchatl.server.path");
  }
}
