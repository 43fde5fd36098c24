export type Point = [number, number];

export function element(name: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [attribute, value] of Object.entries(attributes)) {
    made.setAttribute(attribute, String(value));
  }
  made.append(...children);
  return made;
}

export function text([x, y]: Point, anchor: string, content: string): SVGElement {
  return element("text", { x, y, "text-anchor": anchor, fill: "currentColor" }, content);
}

/** The text of a file. */
export function serialised(drawings: Iterable<Element>): string {
  return [...drawings].map((drawing) => new XMLSerializer().serializeToString(drawing)).join("");
}
