/**
 * The files that may be meant by a program's path, the likeliest first.
 * Windows lets `.exe` be left out; it is the only kind that can be started without a shell.
 */
export function programFiles(program: string, platform: NodeJS.Platform): string[] {
  return platform === "win32" && !/\.exe$/i.test(program) ? [`${program}.exe`, program] : [program];
}
