import * as vscode from "vscode";
import type { Place, Range } from "./protocol";
import { placeOf, type Server } from "./server";

export interface Cursor {
  document: vscode.TextDocument;
  position: vscode.Position;
}

export function toRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

/** A lens or a code action names its place; a command from the palette means the cursor. */
export async function cursorOf(place?: Place): Promise<Cursor> {
  if (place) {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(place.textDocument.uri));
    return { document, position: new vscode.Position(place.position.line, place.position.character) };
  }
  const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find((it) => it?.document.languageId === "nchatl");
  if (!editor) {
    throw new Error("open a .nchatl file first");
  }
  return { document: editor.document, position: editor.selection.active };
}

export async function copyLatex(server: Server, { document, position }: Cursor): Promise<void> {
  await vscode.env.clipboard.writeText(await server.request<string>("nchatl/latex", placeOf(document, position)));
  vscode.window.setStatusBarMessage("Copied the formula as LaTeX", 4000);
}

export async function convert(server: Server, notation: "ascii" | "unicode"): Promise<void> {
  const { document, position } = await cursorOf();
  const version = document.version;
  const edits = await server.request<{ range: Range; newText: string }[]>("nchatl/convert", { ...placeOf(document, position), notation });
  if (document.version !== version) {
    throw new Error("the file changed meanwhile; try again");
  }
  const change = new vscode.WorkspaceEdit();
  change.set(document.uri, edits.map(({ range, newText }) => vscode.TextEdit.replace(toRange(range), newText)));
  await vscode.workspace.applyEdit(change);
}

export async function newSpec(context: vscode.ExtensionContext): Promise<void> {
  const folder = vscode.Uri.joinPath(context.extensionUri, "examples");
  const examples = (await vscode.workspace.fs.readDirectory(folder)).map(async ([name]) => {
    const content = new TextDecoder().decode(await vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, name)));
    return { label: name.replace(".nchatl", ""), description: /^\/\/ ([^.]*)/.exec(content)?.[1], content };
  });
  const chosen = await vscode.window.showQuickPick(Promise.all(examples), { placeHolder: "Start from which example?" });
  if (chosen) {
    await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "nchatl", content: chosen.content }));
  }
}
