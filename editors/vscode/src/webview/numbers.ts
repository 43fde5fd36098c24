/** With separators. A count that JSON may have rounded says so. */
export function amount(count: number): string {
  return Math.abs(count) <= Number.MAX_SAFE_INTEGER ? count.toLocaleString("en-US") : `about ${count.toExponential(2).replace("e+", "e")}`;
}
