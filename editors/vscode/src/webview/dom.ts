export function part(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

export function button(id: string): HTMLButtonElement {
  return part(id) as HTMLButtonElement;
}

export function html<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** A list that tells the index of what is picked. */
export function picker(id: string, options: string[], chosen: number, onPick: (index: number) => void): HTMLSelectElement {
  const select = html("select", { id }, ...options.map((option, index) => new Option(option, option, false, index === chosen)));
  select.addEventListener("change", () => { onPick(select.selectedIndex); });
  return select;
}

/** A field that is as wide as its bounds need. */
export function numberField(low: number, high: number, value: number): HTMLInputElement {
  const input = html("input", { type: "number", min: String(low), max: String(high), value: String(value) });
  input.style.width = `${Math.max(input.min.length, input.max.length) + 3}ch`;
  return input;
}

/** The whole number within its bounds that is nearest to what has been typed. */
export function numberIn(input: HTMLInputElement): number {
  return Math.min(Number(input.max), Math.max(Number(input.min), Math.round(Number(input.value))));
}

/** Replaces the controls, and keeps the keyboard on the one that takes the place of the one it was on. */
export function replaceControls(parent: HTMLElement, controls: Node[]): void {
  const focused = document.hasFocus() && parent.contains(document.activeElement) ? document.activeElement?.id : undefined;
  parent.replaceChildren(...controls);
  if (focused) {
    document.getElementById(focused)?.focus();
  }
}
