import type { Bounds, FamilyMap } from "../protocol";
import { ask } from "./ask";
import { capacity, type Spot } from "./chart";
import { button, part, replaceControls } from "./dom";
import { tell } from "./host";
import { chartOf, hasBlocks, spotOf, windowAround } from "./map-chart";
import { pickersOf } from "./map-pickers";
import { Plane } from "./plane";

const RESIZE_PAUSE_MS = 150;

/** The map of a family, and which part of it the user has chosen to see. */
export class MapSection {
  private map: FamilyMap | undefined;
  private explained: string | undefined;
  /** A state that a play has taken the map to. */
  private visited: string | undefined;
  private axes: number[] = [];
  private fixed = new Map<number, number>();
  /** Each lies within the one before it. */
  private zooms: Bounds[][] = [];
  private trail: string[] = [];
  private readonly plane = new Plane(part("map-plane"), {
    choose: ([column, row]) => {
      const cell = this.map?.rows[row]?.[column];
      if (cell) {
        tell({ kind: "state", state: cell.state });
      }
    },
    zoomIn: (spot) => { this.zoomIn(spot); },
    zoomOut: () => { this.zoomOut(); },
  });

  constructor() {
    part("zoom-in").addEventListener("click", () => { this.zoomIn(this.chosenSpot()); });
    part("zoom-out").addEventListener("click", () => { this.zoomOut(); });
    part("save-map").addEventListener("click", () => { tell({ kind: "save", name: "map.svg", svg: this.plane.svg() }); });
    let timer: number | undefined;
    window.addEventListener("resize", () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.map && void this.load(), RESIZE_PAUSE_MS);
    });
  }

  /** `state` is the one that is explained, if any is. */
  show(state: string | undefined, isNewFormula: boolean): void {
    if (isNewFormula) {
      this.outdate();
    }
    if (state !== this.explained) {
      this.bringIntoView(state);
      this.visited = undefined;
    }
    this.explained = state;
    void this.load();
  }

  outdate(): void {
    part("map").classList.add("stale");
  }

  /** Draws the states of a play, and goes where the last of them is. */
  follow(trail: string[]): void {
    const state = trail.at(-1);
    this.trail = trail;
    const isElsewhere = this.map && state !== undefined && !spotOf(this.map, state) && this.map.families.some(({ name }) => state.split(/[[,]/)[0] === name);
    if (isElsewhere || (state === undefined && this.visited !== undefined)) {
      this.bringIntoView(state);
      this.visited = state;
      void this.load();
    } else {
      this.draw();
    }
  }

  private bringIntoView(state: string | undefined): void {
    this.fixed.clear();
    if (!this.map || state === undefined || !spotOf(this.map, state)) {
      this.zooms = [];
    }
  }

  private cells(): number[] {
    return capacity(this.plane.room(), this.map?.axes.length === 1);
  }

  private chosenSpot(): Spot {
    const map = this.map;
    return (map && spotOf(map, this.trail.at(-1) ?? map.state)) ?? [Math.floor((map?.rows[0]?.length ?? 0) / 2), Math.floor((map?.rows.length ?? 0) / 2)];
  }

  private zoomIn(spot: Spot): void {
    if (this.map && hasBlocks(this.map)) {
      this.zooms.push(windowAround(this.map, spot, this.cells()));
      void this.load();
    }
  }

  private zoomOut(): void {
    if (this.zooms.pop()) {
      void this.load();
    }
  }

  private async load(): Promise<void> {
    const request = { state: this.visited ?? this.explained, axes: this.axes, fixed: [...this.fixed], cells: this.cells(), window: this.zooms.at(-1) };
    const answer = await ask("map", request);
    if (answer === undefined) {
      return;
    }
    const before = this.map;
    this.map = typeof answer === "string" ? undefined : (answer ?? undefined);
    if (this.map && outlineOf(this.map) !== (before && outlineOf(before))) {
      // What was chosen for one family means nothing in another, and a strip has room for more cells.
      const wasChosen = this.axes.length + this.fixed.size + this.zooms.length > 0;
      [this.axes, this.fixed, this.zooms] = [[], new Map<number, number>(), []];
      if (wasChosen || request.cells.length !== this.map.axes.length) {
        return this.load();
      }
    }
    // Without a formula, the explanation's place already says what is wrong.
    part("map").hidden = answer === null || (!this.map && this.explained === undefined);
    part("map").classList.remove("stale");
    this.showControls();
    if (typeof answer === "string") {
      this.plane.fail(`There is no map: ${answer}.`);
    }
    this.draw();
  }

  private showControls(): void {
    const pickers = this.map && pickersOf(this.map, {
      family: (state) => {
        if (this.explained === undefined) {
          this.visited = state;
          void this.load();
        } else {
          tell({ kind: "state", state });
        }
      },
      axes: (axes) => {
        [this.axes, this.zooms] = [axes, []];
        void this.load();
      },
      value: (position, value) => {
        this.fixed.set(position, value);
        void this.load();
      },
    });
    replaceControls(part("map-pickers"), pickers ?? []);
    const [canZoomIn, canZoomOut] = [this.map !== undefined && hasBlocks(this.map), this.zooms.length > 0];
    Object.assign(button("zoom-in"), { disabled: !canZoomIn, hidden: !canZoomIn && !canZoomOut });
    Object.assign(button("zoom-out"), { disabled: !canZoomOut, hidden: !canZoomIn && !canZoomOut });
    part("save-map").hidden = !this.map;
  }

  private draw(): void {
    if (this.map) {
      const hints = [
        this.map.formula !== null && "Click a cell, or use the arrow keys and Enter, to explain it.",
        hasBlocks(this.map) && "Each cell is a block of states; a double click or + zooms in, and - out.",
      ];
      this.plane.show(chartOf(this.map, this.trail), this.chosenSpot(), hints.filter(Boolean).join(" "));
    }
  }
}

function outlineOf({ family, parameters }: FamilyMap): string {
  return [family, ...parameters.map(({ name }) => name)].join();
}
