import { instance } from "@viz-js/viz";
import type { Picture } from "../protocol";
import { onActivate, tell } from "./host";
import { element } from "./svg";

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

/** In a dense graph an edge may have to pass a label, and then passes behind it. */
function raiseLabel(edge: SVGElement): void {
  const label = element("g", { class: edge.getAttribute("class") ?? "", cursor: "pointer" }, ...edge.querySelectorAll("text"));
  label.addEventListener("mousedown", (event) => { event.preventDefault(); });
  label.addEventListener("click", () => edge.dispatchEvent(new Event("click")));
  edge.ariaLabel = label.textContent;
  edge.parentNode?.append(label);
}

export async function drawGraph(picture: Picture, room: number): Promise<SVGSVGElement> {
  const svg = await fitted(picture.dot, room);
  svg.style.minWidth = `${smallestWidth(svg)}px`;
  for (const { id, range, state } of picture.elements) {
    const drawn = svg.getElementById(id);
    if (drawn instanceof SVGElement) {
      drawn.classList.toggle("chosen", state === picture.state);
      onActivate(drawn, () => {
        tell({ kind: "reveal", range });
        if (state !== null) {
          tell({ kind: "state", state });
        }
      });
    }
  }
  svg.querySelectorAll<SVGElement>(".edge").forEach(raiseLabel);
  return svg;
}
