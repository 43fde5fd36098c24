import { type Chart, drawChart, type Drawing, type Room, type Spot } from "./chart";
import { html } from "./dom";
import { prose } from "./lines";
import { element, serialised } from "./svg";

const STEPS: Record<string, Spot | undefined> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

export interface Gestures {
  choose: (spot: Spot) => void;
  zoomIn: (spot: Spot) => void;
  zoomOut: () => void;
}

/** A chart that the mouse and the keyboard can explore, over a line that tells of the tile they are at. */
export class Plane {
  private readonly surface = html("div", { className: "plane", tabIndex: 0, role: "application" });
  private readonly readout = html("p", { className: "readout key", ariaLive: "polite" });
  private readonly pointer = element("rect", { class: "pointer", fill: "none", "stroke-width": 2, "stroke-dasharray": "4 2" });
  private shown: { chart: Chart; drawing: Drawing; hint: string } | undefined;
  private spot: Spot = [0, 0];

  constructor(
    private readonly parent: HTMLElement,
    private readonly gestures: Gestures,
  ) {
    parent.append(this.surface, this.readout);
    this.onTile("mousemove", (spot) => { this.point(spot); });
    this.onTile("click", gestures.choose);
    this.onTile("dblclick", gestures.zoomIn);
    this.surface.addEventListener("mouseleave", () => { this.say(this.shown?.hint ?? ""); });
    this.surface.addEventListener("keydown", (event) => { this.press(event); });
  }

  /** It leaves most of the window's height to what is below. */
  room(): Room {
    return { width: Math.max(240, Math.floor(this.parent.clientWidth || document.body.clientWidth - 32)), height: Math.max(120, 0.36 * window.innerHeight) };
  }

  /** The keyboard goes on from `spot`, unless the user is moving about in a chart with the same axes. */
  show(chart: Chart, spot: Spot, hint: string): void {
    const drawing = drawChart(chart, this.room());
    const keepsSpot = this.surface.matches(":focus") && JSON.stringify(chart.axes) === JSON.stringify(this.shown?.chart.axes);
    this.shown = { chart, drawing, hint };
    this.surface.ariaLabel = `${chart.title}. Arrow keys move, Enter chooses, plus and minus zoom.`;
    drawing.svg.append(this.pointer);
    this.surface.replaceChildren(drawing.svg);
    this.point(keepsSpot ? this.spot : spot);
    if (!this.surface.matches(":hover, :focus-visible")) {
      this.say(hint);
    }
  }

  /** Shows a reason in place of the chart. */
  fail(reason: string): void {
    this.shown = undefined;
    this.surface.replaceChildren();
    this.say(reason);
  }

  svg(): string {
    return serialised(this.shown ? [drawChart(this.shown.chart, this.room()).svg] : []);
  }

  private say(words: string): void {
    this.readout.replaceChildren(...prose(words));
  }

  private onTile(name: "mousemove" | "click" | "dblclick", act: (spot: Spot) => void): void {
    this.surface.addEventListener(name, ({ clientX, clientY }) => {
      const { x, y } = this.surface.getBoundingClientRect();
      const spot = this.shown?.drawing.spotAt([clientX - x, clientY - y]);
      if (spot && this.shown?.chart.rows[spot[1]]?.[spot[0]]) {
        act(spot);
      }
    });
  }

  private point(spot: Spot): void {
    const tile = this.shown?.chart.rows[spot[1]]?.[spot[0]];
    if (this.shown && tile !== undefined) {
      const [x, y, width, height] = this.shown.drawing.boxOf(spot);
      Object.entries({ x, y, width, height }).forEach(([name, value]) => { this.pointer.setAttribute(name, String(value)); });
      this.spot = spot;
      this.say(tile?.description ?? "Nothing is here.");
    }
  }

  private press(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    } else if (step) {
      this.point([this.spot[0] + step[0], this.spot[1] + step[1]]);
    } else if (event.key === "Enter" || event.key === " ") {
      this.gestures.choose(this.spot);
    } else if (event.key === "+" || event.key === "=") {
      this.gestures.zoomIn(this.spot);
    } else if (event.key === "-") {
      this.gestures.zoomOut();
    } else {
      return;
    }
    event.preventDefault();
  }
}
