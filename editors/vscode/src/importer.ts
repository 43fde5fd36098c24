import { execFile } from "node:child_process";
import { basename, dirname, extname } from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";

/** What `nchatl import --json` prints. */
interface Imported {
  spec: string | null;
  diagnostics: Remark[];
}

interface Remark {
  path: string;
  severity: "error" | "warning";
  message: string;
  line: number;
  column: number;
}

const EXTENSIONS = ["lcgs", "ispl"];
const MOST_OUTPUT = 256 * 2 ** 20;

function languageOf(file: vscode.Uri): string | undefined {
  return EXTENSIONS.find((extension) => extname(file.path).toLowerCase() === `.${extension}`);
}

async function chooseModel(): Promise<vscode.Uri | undefined> {
  const active = vscode.window.activeTextEditor?.document.uri;
  if (active && languageOf(active)) {
    return active;
  }
  const filters = { "CGAAL and MCMAS models": EXTENSIONS, "All files": ["*"] };
  return (await vscode.window.showOpenDialog({ title: "Import a Model", openLabel: "Import", filters }))?.[0];
}

/** CGAAL keeps each formula in a file of its own, usually beside the model. Undefined if the user gives up. */
async function chooseFormulas(model: vscode.Uri): Promise<string[] | undefined> {
  const folder = model.with({ path: dirname(model.path) });
  const names = languageOf(model) === "lcgs" ? (await vscode.workspace.fs.readDirectory(folder)).map(([name]) => name) : [];
  const items = names.filter((name) => name.endsWith(".atl")).sort().map((label) => ({ label, picked: true }));
  const chosen = items.length === 0 ? [] : await vscode.window.showQuickPick(items, { canPickMany: true, placeHolder: "With which formulas?" });
  return chosen?.map(({ label }) => vscode.Uri.joinPath(folder, label).fsPath);
}

function run(binary: string, operands: string[], input: string): Promise<Imported> {
  return new Promise((resolve, reject) => {
    const child = execFile(binary, ["import", "--json", ...operands], { maxBuffer: MOST_OUTPUT }, (error, out, err) => {
      if (out.startsWith("{")) {
        resolve(JSON.parse(out) as Imported);
      } else {
        reject(new Error(err.trim() || error?.message));
      }
    });
    child.stdin?.on("error", () => undefined).end(input);
  });
}

function rangeOf({ line, column }: Remark): vscode.Range {
  return new vscode.Range(line - 1, column - 1, line - 1, column - 1);
}

/** Opens another checker's model as a new spec. What is wrong with it, or left out, is marked in the model. */
export class Importer implements vscode.Disposable {
  private readonly remarks = vscode.languages.createDiagnosticCollection("nchatl import");
  private readonly watcher = vscode.workspace.onDidChangeTextDocument(({ document }) => { this.remarks.delete(document.uri); });

  constructor(private readonly context: vscode.ExtensionContext) {}

  dispose(): void {
    this.remarks.dispose();
    this.watcher.dispose();
  }

  async import(named?: vscode.Uri): Promise<void> {
    const binary = findBinary(this.context);
    if (binary instanceof Error) {
      throw binary;
    }
    const model = named ?? (await chooseModel());
    const formulas = model && (await chooseFormulas(model));
    if (!model || !formulas) {
      return;
    }
    const language = languageOf(model);
    const unsaved = vscode.workspace.textDocuments.find((it) => it.isDirty && it.uri.toString() === model.toString());
    const operands = [...(language ? ["--from", language] : []), unsaved ? "-" : model.fsPath, ...formulas];
    const { spec, diagnostics } = await run(binary, operands, unsaved?.getText() ?? "");
    const fileOf = ({ path }: Remark): vscode.Uri => (formulas.includes(path) ? vscode.Uri.file(path) : model);
    this.mark(diagnostics, fileOf);
    const [first] = diagnostics;
    if (spec === null && first) {
      await vscode.window.showTextDocument(fileOf(first), { selection: rangeOf(first) }).then(undefined, () => undefined);
      throw new Error(`${basename(fileOf(first).path)}:${String(first.line)}: ${first.message}`);
    }
    await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "nchatl", content: spec ?? "" }));
    if (first) {
      const formulas = diagnostics.length === 1 ? "One formula is" : `${String(diagnostics.length)} formulas are`;
      void vscode.window.showWarningMessage(`${formulas} beyond NCHATL, and kept as comments at the end of the spec.`);
    }
  }

  private mark(remarks: Remark[], fileOf: (remark: Remark) => vscode.Uri): void {
    this.remarks.clear();
    this.remarks.set(remarks.map((remark) => {
      const severity = remark.severity === "error" ? vscode.DiagnosticSeverity.Error : vscode.DiagnosticSeverity.Warning;
      return [fileOf(remark), [Object.assign(new vscode.Diagnostic(rangeOf(remark), remark.message, severity), { source: "nchatl import" })]];
    }));
  }
}
