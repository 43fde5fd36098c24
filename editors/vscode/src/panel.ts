import { homedir } from "node:os";
import * as vscode from "vscode";
import { type Cursor, toRange } from "./commands";
import { Latest } from "./latest";
import { page } from "./page";
import type { Errand, Explanation, FromPanel, Picture, Range, ToPanel, View } from "./protocol";
import { Relay } from "./relay";
import { Searcher } from "./searcher";
import { messageOf, placeOf, type Server } from "./server";

const PAUSE_MS = 200;

/** The panel beside the spec. It shows the formula that the cursor is in, or else was last in. */
export class Panel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private loaded: Promise<void> = Promise.resolve();
  private cursor: Cursor | undefined;
  /** The offset of the formula that is shown. */
  private anchor: number | undefined;
  private formula: string | null = null;
  private state: string | undefined;
  private view: View = "fitting";
  private timer: NodeJS.Timeout | undefined;
  private readonly drawing = new Latest();
  private readonly searcher: Searcher;
  private readonly relay: Relay;
  private readonly listeners = vscode.Disposable.from(
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => { this.follow(textEditor); }),
    vscode.window.onDidChangeActiveTextEditor((editor) => { this.follow(editor); }),
    vscode.workspace.onDidChangeTextDocument((change) => { this.edited(change); }),
  );

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    this.relay = new Relay(server, (message) => { this.post(message); });
    this.searcher = new Searcher(server, (message) => { this.post(message); });
  }

  dispose(): void {
    this.listeners.dispose();
    this.searcher.dispose();
    this.panel?.dispose();
  }

  async show(cursor: Cursor, errand?: Errand): Promise<void> {
    [this.cursor, this.anchor, this.state] = [cursor, undefined, undefined];
    this.panel ??= this.create();
    this.panel.reveal(undefined, true);
    await this.loaded;
    // A refresh that is due would cancel this one, and the errand would be run on the wrong formula.
    clearTimeout(this.timer);
    await this.refresh();
    if (typeof errand === "string") {
      await this.searcher.start(errand, errand === "comply" ? (this.shown() ?? cursor) : cursor);
    } else if (errand) {
      this.post(errand);
    }
  }

  refreshSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(), PAUSE_MS);
  }

  private create(): vscode.WebviewPanel {
    const folder = vscode.Uri.joinPath(this.context.extensionUri, "dist");
    const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [folder] };
    const panel = vscode.window.createWebviewPanel("nchatl", "nchatl: Why", { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true }, options);
    this.loaded = new Promise((resolve) => {
      panel.webview.onDidReceiveMessage(async (message: FromPanel) => {
        resolve();
        await this.receive(message).catch((error: unknown) => vscode.window.showErrorMessage(`nchatl: ${messageOf(error)}`));
      });
    });
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.drawing.cancel();
      this.searcher.forget();
      this.relay.suspend();
    });
    panel.webview.html = page(panel.webview, folder);
    return panel;
  }

  private post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }

  private follow(editor: vscode.TextEditor | undefined): void {
    if (!this.panel || editor?.document.languageId !== "nchatl") {
      return;
    }
    if (editor.document !== this.cursor?.document) {
      [this.anchor, this.state, this.formula] = [undefined, undefined, null];
    }
    this.cursor = { document: editor.document, position: editor.selection.active };
    this.refreshSoon();
  }

  private edited({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (!this.panel || document !== this.cursor?.document || contentChanges.length === 0) {
      return;
    }
    for (const { rangeOffset, rangeLength, text } of contentChanges) {
      if (this.anchor !== undefined && rangeOffset + rangeLength <= this.anchor) {
        this.anchor += text.length - rangeLength;
      }
    }
    this.drawing.cancel();
    this.relay.suspend();
    this.searcher.forget();
    this.post({ kind: "outdated" });
    this.refreshSoon();
  }

  private async refresh(): Promise<void> {
    if (!this.panel || !this.cursor) {
      return;
    }
    const [{ document, position }, token] = [this.cursor, this.drawing.next()];
    const ask = <T>(method: string, at: vscode.Position, state: string | null = this.state ?? null): Promise<T | string> =>
      this.server.request<T>(method, { ...placeOf(document, at), state, view: this.view }, token).catch(messageOf);

    let [at, picture] = [position, await ask<Picture>("nchatl/picture", position)];
    if (typeof picture === "string" && this.state !== undefined && !token.isCancellationRequested) {
      // An edit may have taken the chosen state away. If the spec is only half typed, the choice is kept.
      picture = await ask<Picture>("nchatl/picture", at, null);
      if (typeof picture !== "string") {
        this.state = undefined;
      }
    }
    if (this.anchor !== undefined && (typeof picture === "string" || picture.formula === null)) {
      at = document.positionAt(this.anchor);
      picture = await ask<Picture>("nchatl/picture", at);
    }
    const explanation = await ask<Explanation>("nchatl/explain", at);
    if (token.isCancellationRequested) {
      return;
    }
    const formula = typeof explanation === "string" ? null : explanation.formula;
    const isNewFormula = formula !== this.formula || (formula !== null && document.positionAt(this.anchor ?? 0).line !== at.line);
    if (isNewFormula) {
      this.searcher.forget();
    }
    [this.formula, this.anchor] = [formula, formula === null ? this.anchor : document.offsetAt(at)];
    this.relay.aim(placeOf(document, at));
    this.post({ kind: "show", picture, explanation, view: this.view, isNewFormula });
  }

  /** The place of the formula that is shown. */
  private shown(): Cursor | undefined {
    const document = this.cursor?.document;
    return document && this.anchor !== undefined ? { document, position: document.positionAt(this.anchor) } : undefined;
  }

  private async receive(message: FromPanel): Promise<void> {
    switch (message.kind) {
      case "state":
        this.state = message.state;
        return this.refresh();
      case "view":
        this.view = message.view;
        return this.refresh();
      case "ask":
        return this.relay.ask(message);
      case "drop":
        this.relay.drop(message.question);
        return;
      case "search": {
        const cursor = this.shown();
        return cursor && this.searcher.start(message.search, cursor);
      }
      case "apply":
        return this.searcher.apply();
      case "reveal":
        return this.reveal(message.range);
      case "save":
        return this.save(message.name, message.svg);
      case "cancel":
        this.searcher.forget();
        return;
      case "ready":
        // A page that has been moved to another window starts empty.
        if (this.formula !== null) {
          this.refreshSoon();
        }
    }
  }

  private async reveal(range: Range): Promise<void> {
    const document = this.cursor?.document;
    if (document) {
      const viewColumn = vscode.window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn ?? vscode.ViewColumn.One;
      await vscode.window.showTextDocument(document, { viewColumn, selection: toRange(range) });
    }
  }

  private async save(name: string, svg: string): Promise<void> {
    const spec = this.cursor?.document;
    const folder = spec && !spec.isUntitled ? vscode.Uri.joinPath(spec.uri, "..") : vscode.Uri.file(homedir());
    const file = await vscode.window.showSaveDialog({ defaultUri: vscode.Uri.joinPath(folder, name), filters: { SVG: ["svg"] } });
    if (file) {
      await vscode.workspace.fs.writeFile(file, new TextEncoder().encode(svg));
    }
  }
}
