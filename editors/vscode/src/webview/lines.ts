import type { Line } from "../protocol";
import { onActivate, tell } from "./host";

/** Text with its backticked parts as code. Nothing in it is read as HTML. */
export function prose(text: string): (Node | string)[] {
  return text.split("`").map((part, index) => (index % 2 === 0 ? part : Object.assign(document.createElement("code"), { textContent: part })));
}

export function notice(text: string): HTMLElement[] {
  const paragraph = Object.assign(document.createElement("p"), { className: "notice" });
  paragraph.append(...prose(text.charAt(0).toUpperCase() + text.slice(1)));
  return text === "" ? [] : [paragraph];
}

/** Nested lists, in which a line with a source leads to it. */
export function outline(lines: Line[]): HTMLElement {
  const root = document.createElement("ul");
  const lists = [root];
  for (const { depth, text, range } of lines) {
    const [item, sentence, reasons] = [document.createElement("li"), document.createElement("span"), document.createElement("ul")];
    sentence.append(...prose(text));
    if (range) {
      onActivate(sentence, () => { tell({ kind: "reveal", range }); });
    }
    item.append(sentence, reasons);
    (lists[depth] ?? root).append(item);
    lists[depth + 1] = reasons;
  }
  return root;
}
