import * as vscode from "vscode";
import { type Cursor, toRange } from "./commands";
import { Latest } from "./latest";
import type { Finding, Line, Search, ToPanel } from "./protocol";
import { messageOf, placeOf, type Server } from "./server";

/** Runs the panel's one search at a time, and applies what it finds only to the text that it was for. */
export class Searcher implements vscode.Disposable {
  private found: { document: vscode.TextDocument; finding: Finding } | undefined;
  private readonly latest = new Latest();
  private readonly needless = vscode.languages.createDiagnosticCollection("nchatl needless bans");

  constructor(
    private readonly server: Server,
    private readonly post: (message: ToPanel) => void,
  ) {}

  dispose(): void {
    this.needless.dispose();
  }

  forget(): void {
    this.latest.cancel();
    this.found = undefined;
    this.needless.clear();
    this.show("", false);
  }

  async start(search: Search, { document, position }: Cursor): Promise<void> {
    this.forget();
    const token = this.latest.next();
    this.show("Searching…", true);
    const finding = await this.server.request<Finding>(`nchatl/${search}`, placeOf(document, position), token).catch(messageOf);
    if (token.isCancellationRequested) {
      return;
    }
    if (typeof finding !== "string") {
      this.found = { document, finding };
      this.needless.set(document.uri, finding.needless?.map((range) => faded(toRange(range))));
    }
    this.show(typeof finding === "string" ? finding : finding.lines, false);
  }

  async apply(): Promise<void> {
    const { document, finding } = this.found ?? {};
    if (!document || !finding?.edits || finding.version !== document.version) {
      throw new Error("the file has changed since; ask again");
    }
    const change = new vscode.WorkspaceEdit();
    change.set(document.uri, finding.edits.map(({ range, newText }) => vscode.TextEdit.replace(toRange(range), newText)));
    await vscode.workspace.applyEdit(change);
    // Undo goes to whatever has the focus.
    const viewColumn = vscode.window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn ?? vscode.ViewColumn.One;
    await vscode.window.showTextDocument(document, { viewColumn });
  }

  private show(answer: Line[] | string, isRunning: boolean): void {
    this.post({ kind: "finding", answer, isRunning, canApply: Boolean(this.found?.finding.edits?.length) });
  }
}

function faded(range: vscode.Range): vscode.Diagnostic {
  const diagnostic = new vscode.Diagnostic(range, "no assertion depends on this ban", vscode.DiagnosticSeverity.Hint);
  return Object.assign(diagnostic, { source: "nchatl", tags: [vscode.DiagnosticTag.Unnecessary] });
}
