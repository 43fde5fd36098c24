// What differs on the platforms that the editor tests do not run on.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { it } from "node:test";
import { transformSync } from "esbuild";
import { targetOf } from "../scripts/target.mjs";

it("names the package's target as VS Code does", () => {
  assert.equal(targetOf("linux", "x64", 'NAME="Alpine Linux"\nID=alpine\n'), "alpine-x64");
  assert.equal(targetOf("linux", "arm64", "ID=alpine\n"), "alpine-arm64");
  assert.equal(targetOf("linux", "arm", "ID=raspbian\n"), "linux-armhf");
  assert.equal(targetOf("linux", "x64", "ID=debian\n"), "linux-x64");
  assert.equal(targetOf("win32", "arm64", ""), "win32-arm64");
  assert.equal(targetOf("freebsd", "x64", ""), undefined);
});

it("lets .exe be left out on Windows", async () => {
  const source = readFileSync(new URL("../src/programs.ts", import.meta.url), "utf8");
  const { code } = transformSync(source, { loader: "ts" });
  const { programFiles } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  assert.deepEqual(programFiles("C:/bin/nchatl", "win32"), ["C:/bin/nchatl.exe", "C:/bin/nchatl"]);
  assert.deepEqual(programFiles("C:/bin/nchatl.EXE", "win32"), ["C:/bin/nchatl.EXE"]);
  assert.deepEqual(programFiles("/bin/nchatl", "linux"), ["/bin/nchatl"]);
});
