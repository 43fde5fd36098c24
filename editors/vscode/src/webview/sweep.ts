import type { Sweep } from "../protocol";
import { ask } from "./ask";
import { capacity, type Spot } from "./chart";
import { button, part } from "./dom";
import { tell } from "./host";
import { notice, outline } from "./lines";
import { Plane } from "./plane";
import { blockAt, chartOf } from "./sweep-chart";

/** For which values of some constants the formula that is shown holds. */
export class SweepSection {
  private sweep: Sweep | undefined;
  private isRunning = false;
  /** The ranges that were zoomed in from. */
  private wider: string[] = [];
  private readonly field = part("sweep-over") as HTMLInputElement;
  private readonly plane = new Plane(part("sweep-plane"), {
    choose: () => undefined,
    zoomIn: (spot) => { this.zoomIn(spot); },
    zoomOut: () => { this.zoomOut(); },
  });

  constructor() {
    part("sweep-run").addEventListener("click", () => {
      if (this.isRunning) {
        this.forget("Stopped.");
      } else {
        this.start(this.field.value);
      }
    });
    this.field.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") {
        this.start(this.field.value);
      }
    });
    part("sweep-out").addEventListener("click", () => { this.zoomOut(); });
    part("sweep-close").addEventListener("click", () => { this.close(); });
    part("save-sweep").addEventListener("click", () => { tell({ kind: "save", name: "sweep.svg", svg: this.plane.svg() }); });
  }

  start(over: string): void {
    this.wider = [];
    part("sweep").hidden = false;
    void this.run(over);
  }

  outdate(): void {
    this.forget("The spec has changed; sweep again.");
  }

  close(): void {
    this.forget("");
    part("sweep").hidden = true;
  }

  private forget(reason: string): void {
    tell({ kind: "drop", question: "sweep" });
    this.show(reason, false);
  }

  private zoomIn(spot: Spot): void {
    const block = this.sweep ? blockAt(this.sweep, spot) : [];
    if (block.some(({ bounds: [low, high] }) => low < high)) {
      this.wider.push(this.field.value);
      void this.run(block.map(({ name, bounds }) => `${name}=${bounds.join("..")}`).join(" "));
    }
  }

  private zoomOut(): void {
    const over = this.wider.pop();
    if (over !== undefined) {
      void this.run(over);
    }
  }

  private async run(over: string): Promise<void> {
    this.field.value = over;
    this.show("Sweeping…", true);
    const answer = await ask("sweep", { over, cells: capacity(this.plane.room(), over.split("=").length === 2) });
    if (answer !== undefined) {
      this.show(answer, false);
    }
  }

  private show(answer: Sweep | string, isRunning: boolean): void {
    this.isRunning = isRunning;
    this.sweep = typeof answer === "string" || answer.rows.length === 0 ? undefined : answer;
    part("sweep-run").textContent = isRunning ? "Cancel" : "Sweep";
    part("sweep-answer").replaceChildren(...(typeof answer === "string" ? notice(answer) : [outline(answer.lines)]));
    part("sweep-plane").hidden = !this.sweep;
    part("save-sweep").hidden = !this.sweep;
    button("sweep-out").hidden = this.wider.length === 0;
    if (this.sweep) {
      this.plane.show(chartOf(this.sweep), [0, 0], "A double click or + zooms into a block. Add a second range above for a plane.");
    }
  }
}
