import * as vscode from "vscode";

/** One request at a time: starting the next cancels the last. */
export class Latest {
  private source: vscode.CancellationTokenSource | undefined;

  next(): vscode.CancellationToken {
    this.cancel();
    this.source = new vscode.CancellationTokenSource();
    return this.source.token;
  }

  cancel(): void {
    this.source?.cancel();
  }
}
