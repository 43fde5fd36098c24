// Real VS Code, with the packaged extension installed, in a headless browser.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { packageName } from "../../editors/vscode/scripts/target.mjs";

const root = join(import.meta.dirname, "..", "..");
const entry = join(import.meta.dirname, "node_modules/code-server/out/node/entry.js");

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "editor.minimap.enabled": false,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.hover.delay": 50,
  "files.autoSave": "off",
  "security.workspace.trust.startupPrompt": "never",
};

/** With `trusted: false`, the folder opens in restricted mode. */
export async function start({ trusted = true, files = {} } = {}) {
  const home = mkdtempSync(join(tmpdir(), "nchatl-"));
  const folder = join(home, "specs");
  cpSync(join(root, "examples"), folder, { recursive: true });
  const write = (path, content) => {
    mkdirSync(join(path, ".."), { recursive: true });
    writeFileSync(path, content, { mode: 0o755 });
  };
  Object.entries(files).forEach(([name, content]) => write(join(folder, name), content));
  write(join(home, "data/User/settings.json"), JSON.stringify(SETTINGS));

  const own = [entry, "--config", join(home, "config.yaml"), "--user-data-dir", join(home, "data"), "--extensions-dir", join(home, "extensions")];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: home };
  execFileSync("node", [...own, "--install-extension", join(root, "editors/vscode", packageName)], { env });
  const flags = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"];
  const server = spawn("node", [...own, ...flags, ...(trusted ? ["--disable-workspace-trust"] : [])], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  const host = await new Promise((resolve, reject) => {
    server.stdout.on("data", (chunk) => /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(chunk)?.slice(1).forEach(resolve));
    server.on("exit", () => reject(new Error("code-server ended")));
  });

  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  // No name resolves, so the editor and the panel are tested offline.
  const browser = await chromium.launch({ executablePath, args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"] });
  const context = await browser.newContext({ viewport: { width: 1500, height: 950 }, permissions: ["clipboard-read", "clipboard-write"] });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  const payload = JSON.stringify([["openFile", `vscode-remote://${host}${folder}/tasks.nchatl`]]);
  await page.goto(`http://${host}/?folder=${folder}&payload=${encodeURIComponent(payload)}`);
  await page.locator(".view-line", { hasText: "coordination" }).waitFor();

  return new Workbench(page, folder, async () => {
    await browser.close();
    process.kill(-server.pid, "SIGKILL");
    await once(server, "exit");
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
}

class Workbench {
  constructor(page, folder, stop) {
    Object.assign(this, { page, folder, stop, keyboard: page.keyboard });
    this.panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  /** Types into the quick input that is open, and takes the entry that reads `entry`. */
  async pick(typed, entry) {
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page.locator(".quick-input-list .monaco-list-row.focused", { hasText: entry }).waitFor();
    await this.keyboard.press("Enter");
  }

  async command(title) {
    await this.keyboard.press("F1");
    await this.pick(`>${title}`, title);
  }

  async open(file) {
    await this.keyboard.press("Control+O");
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: file }).click();
    await this.page.locator(".tab.active", { hasText: file }).waitFor();
  }

  async goTo(line, column) {
    await this.keyboard.press("F1");
    await this.pick(`:${line}:${column}`, `line ${line}`);
  }

  /** The editor draws spaces as no-break spaces, which `hasText` reads as spaces. */
  line(text) {
    return this.page.locator(".view-line", { hasText: text }).first();
  }

  /** Waits for the lens above the line that has `text` to read `title`, and gives it. */
  async lens(text, title) {
    const lenses = this.page.locator(".codelens-decoration a", { hasText: title });
    for (const deadline = Date.now() + 60_000; Date.now() < deadline; await this.page.waitForTimeout(100)) {
      const below = await this.line(text).boundingBox();
      const tops = await lenses.evaluateAll((all) => all.map((lens) => lens.getBoundingClientRect().top));
      const index = tops.findIndex((top) => below && top < below.y && top > below.y - 25);
      if (index >= 0) {
        return lenses.nth(index);
      }
    }
    throw new Error(`no lens "${title}" above "${text}"`);
  }

  async hover(line, column, text) {
    await this.goTo(line, column);
    await this.command("Show or Focus Hover");
    await this.page.locator(".monaco-hover", { hasText: text }).waitFor();
  }

  /**
   * Opens the menu of code actions, which must have `title`. The editor asks for them by itself soon after
   * the cursor moves; if that cancels our request, it says that there are none, and a user would press again.
   */
  async actions(title) {
    const menu = this.page.locator(".action-widget", { hasText: title });
    const none = this.page.locator(".monaco-editor-overlaymessage", { hasText: "No code actions" });
    for (let tries = 0; tries < 3; tries += 1) {
      await this.keyboard.press("Control+.");
      await menu.or(none).first().waitFor();
      if (await menu.isVisible()) {
        return;
      }
      await this.keyboard.press("Escape");
      await none.waitFor({ state: "hidden" });
    }
    throw new Error(`no code action "${title}"`);
  }

  /** Accepts the name that the save dialog offers, and gives the file's text. */
  async saved(name) {
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: ".vscode" }).waitFor();
    await this.keyboard.press("Enter");
    const file = join(this.folder, name);
    for (let tries = 0; tries < 300 && !(existsSync(file) && readFileSync(file).length > 0); tries += 1) {
      await this.page.waitForTimeout(100);
    }
    return readFileSync(file, "utf8");
  }

  async theme(name, className) {
    await this.keyboard.press("Control+K");
    await this.keyboard.press("Control+T");
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: "Modern" }).first().waitFor();
    await this.pick(name, name);
    await this.page.locator(`.monaco-workbench.${className}`).waitFor();
  }

  async screenshot(name) {
    await this.page.waitForTimeout(400);
    await this.page.screenshot({ path: join(root, "target/screenshots", `${name}.png`) });
  }
}
