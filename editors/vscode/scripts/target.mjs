// VS Code's name for a platform, which is not always Node's.
import { existsSync, readFileSync } from "node:fs";

const TARGETS = [
  "win32-x64", "win32-arm64", "darwin-x64", "darwin-arm64",
  "linux-x64", "linux-arm64", "linux-armhf", "alpine-x64", "alpine-arm64",
];

/** `osRelease` is the text of os-release(5). Gives `undefined` where VS Code has no name for the platform. */
export function targetOf(platform, arch, osRelease) {
  const isAlpine = platform === "linux" && /^ID=["']?alpine["']?$/m.test(osRelease);
  const target = `${isAlpine ? "alpine" : platform}-${arch === "arm" ? "armhf" : arch}`;
  return TARGETS.includes(target) ? target : undefined;
}

const osReleaseFile = ["/etc/os-release", "/usr/lib/os-release"].find((file) => existsSync(file));

/** This machine's target. A package without one installs anywhere. */
export const target = targetOf(process.platform, process.arch, osReleaseFile ? readFileSync(osReleaseFile, "utf8") : "");

export const packageName = `nchatl-${target ?? `${process.platform}-${process.arch}`}.vsix`;
