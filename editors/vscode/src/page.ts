import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

/** The panel's page. It holds no text from a spec; that arrives in messages and is set as text. */
export function page(webview: vscode.Webview, folder: vscode.Uri): string {
  const nonce = randomUUID();
  const address = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, file)).toString();
  // Graphviz is WebAssembly that is bundled in the script.
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}' 'wasm-unsafe-eval'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="UTF-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" href="${address("style.css")}">
</head>
<body>
  <header id="header" hidden>
    <code id="formula"></code> <strong id="verdict"></strong> <select id="state" aria-label="State"></select>
    <span class="buttons"><button id="start-play">Play</button> <button id="comply">Who must comply?</button> <button id="synthesize">Find a norm</button></span>
  </header>
  <div id="finding" hidden>
      <div id="compliance" aria-live="polite"></div>
      <button id="apply" class="primary">Apply</button> <button id="dismiss"></button>
    </div>
  <section id="sweep" hidden>
    <h2>
      <label for="sweep-over">For which values?</label> <input id="sweep-over" spellcheck="false" placeholder="n=1..1000 k=0..10">
      <span class="buttons">
        <button id="sweep-run" class="primary">Sweep</button> <button id="sweep-out">Zoom out</button>
        <button id="save-sweep">Save as SVG</button> <button id="sweep-close">Close</button>
      </span>
    </h2>
    <div id="sweep-answer" aria-live="polite"></div>
    <div id="sweep-plane"></div>
  </section>
  <section id="map" hidden>
    <div class="bar">
      <span id="map-pickers"></span>
      <span class="buttons">
        <button id="zoom-in">Zoom in</button> <button id="zoom-out">Zoom out</button> <button id="save-map">Save as SVG</button>
      </span>
    </div>
    <div id="map-plane"></div>
  </section>
  <section id="play" hidden>
    <h2>
      <span id="play-title"></span>
      <span class="buttons">
        <button id="play-back">Back</button> <button id="play-worst">Worst reply</button>
        <button id="play-next" class="primary">Next round</button> <button id="play-stop">Stop</button>
      </span>
    </h2>
    <p id="play-status"></p>
    <div id="play-groups"></div>
    <div id="play-outcome" aria-live="polite"></div>
    <ol id="play-history" reversed></ol>
  </section>
  <div id="explanation"></div>
  <section id="game" hidden>
    <h2>
      The game
      <select id="view" aria-label="View">
        <option value="fitting">What fits</option>
        <option value="folded">Families folded</option>
        <option value="neighbourhood">Around one state</option>
      </select>
      <button id="save-graph">Save as SVG</button>
    </h2>
    <p id="note"></p>
    <div id="graph"></div>
    <p class="key">✓ filled: the formula holds · double border: initial · thick or ▸: the strategy · dashed or ✗: removed by the norm</p>
    <h2><span id="profiles-title"></span> <button id="save-profiles">Save as SVG</button></h2>
    <div id="profiles"></div>
    <p id="profiles-note" class="key"></p>
  </section>
  <script nonce="${nonce}" src="${address("panel.js")}"></script>
</body>
</html>`;
}
