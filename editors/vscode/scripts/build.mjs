import { build } from "esbuild";

const shared = { absWorkingDir: `${import.meta.dirname}/..`, bundle: true, minify: true, outdir: "dist", logLevel: "warning" };
await build({ ...shared, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
await build({ ...shared, entryPoints: { panel: "src/webview/main.ts", style: "src/webview/style.css" } });
