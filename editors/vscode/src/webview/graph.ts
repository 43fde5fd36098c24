import { instance } from "@viz-js/viz";
import type { Picture } from "../protocol";
import { onActivate, tell } from "./host";

const graphviz = instance();

/** A wide graph shrinks to the panel down to this share of its size, and then scrolls. */
const SMALLEST_SCALE = 0.7;

export async function layOut(dot: string): Promise<string> {
  return (await graphviz).renderString(dot, { format: "svg" });
}

export async function drawGraph(picture: Picture): Promise<SVGSVGElement> {
  const svg = (await graphviz).renderSVGElement(picture.dot);
  svg.style.minWidth = `${SMALLEST_SCALE * svg.width.baseVal.value}px`;
  for (const { id, range, state } of picture.elements) {
    const element = svg.getElementById(id);
    if (element instanceof SVGElement) {
      element.classList.toggle("chosen", state === picture.state);
      onActivate(element, () => {
        tell({ kind: "reveal", range });
        if (state !== null) {
          tell({ kind: "state", state });
        }
      });
    }
  }
  return svg;
}
