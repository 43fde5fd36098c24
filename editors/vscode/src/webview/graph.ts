import { instance } from "@viz-js/viz";
import type { Picture } from "../protocol";
import { onActivate, tell } from "./host";

const graphviz = instance();

/** A wide graph shrinks to the panel down to this share of its size, and then scrolls. */
const SMALLEST_SCALE = 0.7;

export async function layOut(dot: string): Promise<string> {
  return (await graphviz).renderString(dot, { format: "svg" });
}

function smallestWidth(svg: SVGSVGElement): number {
  return SMALLEST_SCALE * svg.width.baseVal.value;
}

/** From left to right, or from the top down where that needs less scrolling. */
async function fitted(dot: string, room: number): Promise<SVGSVGElement> {
  const viz = await graphviz;
  const across = viz.renderSVGElement(dot);
  if (smallestWidth(across) <= room) {
    return across;
  }
  const down = viz.renderSVGElement(dot.replace("rankdir=LR", "rankdir=TB"));
  return smallestWidth(down) < smallestWidth(across) ? down : across;
}

export async function drawGraph(picture: Picture, room: number): Promise<SVGSVGElement> {
  const svg = await fitted(picture.dot, room);
  svg.style.minWidth = `${smallestWidth(svg)}px`;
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
