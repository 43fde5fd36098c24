import type { Turn } from "../protocol";
import { ask } from "./ask";
import { countFields } from "./counts";
import { button, html, part, replaceControls } from "./dom";
import { onActivate } from "./host";
import { notice, outline, prose } from "./lines";
import { amount } from "./numbers";

const STANDINGS = { winning: "✓ ", won: "✓ ", losing: "✗ ", lost: "✗ ", free: "" };

/** The user's counts for each group, or none where the checker chooses. */
type Choice = number[][] | undefined;

/** A play against the strategy. After an edit, the same choices are played again in the new game. */
export class PlaySection {
  private origin: string | undefined;
  /** One for each round, of which the last is being chosen. There are none unless a play is on. */
  private choices: Choice[] = [];
  /** The answers that are known, for the first so many choices. */
  private turns: Turn[] = [];
  private isOutdated = false;

  constructor(private readonly onTrail: (states: string[]) => void) {
    part("start-play").addEventListener("click", () => { this.start(); });
    part("play-stop").addEventListener("click", () => { this.stop(); });
    part("play-next").addEventListener("click", () => { this.next(); });
    part("play-back").addEventListener("click", () => { this.backTo(this.choices.length - 2); });
    part("play-worst").addEventListener("click", () => { this.choose(undefined); });
    part("play-groups").addEventListener("keydown", ({ key }) => {
      if (key === "Enter") {
        this.next();
      }
    });
  }

  /** `state` is the one that is explained. Choosing another starts the play again from there. */
  show(state: string | undefined, isNewFormula: boolean): void {
    const [hasMoved, wasOutdated] = [state !== this.origin, this.isOutdated];
    [this.origin, this.isOutdated] = [state, false];
    if (this.choices.length === 0) {
      return;
    } else if (wasOutdated && state === undefined) {
      // The spec is half typed. The choices wait for it to be mended.
      this.isOutdated = true;
    } else if (wasOutdated) {
      void this.catchUp(true);
    } else if (isNewFormula || state === undefined) {
      this.stop();
    } else if (hasMoved) {
      this.start();
    }
  }

  outdate(): void {
    this.isOutdated = true;
    this.clear();
  }

  start(): void {
    [this.choices, this.turns] = [[undefined], []];
    void this.catchUp(true);
  }

  private stop(): void {
    this.choices = [];
    this.clear();
  }

  private clear(): void {
    this.turns = [];
    part("play").hidden = true;
    this.onTrail([]);
  }

  private next(): void {
    this.choices = [...this.choices, undefined];
    void this.catchUp(true);
  }

  private backTo(round: number): void {
    this.choices = this.choices.slice(0, Math.max(0, round) + 1);
    this.turns = this.turns.slice(0, this.choices.length);
    void this.catchUp(true);
  }

  private choose(choice: Choice): void {
    this.choices = [...this.choices.slice(0, -1), choice];
    this.turns = this.turns.slice(0, this.choices.length - 1);
    void this.catchUp(choice === undefined);
  }

  /** Asks for the rounds that lack an answer. Fields that are being typed in are not drawn again. */
  private async catchUp(drawsFields: boolean): Promise<void> {
    const [start, choices, turns] = [this.origin, this.choices, this.turns];
    while (start !== undefined && turns.length < choices.length) {
      const round = turns.length;
      const turn = await ask("play", { start, state: turns.at(-1)?.next ?? start, round, counts: choices[round] });
      if (turn === undefined || choices !== this.choices || turns !== this.turns) {
        return;
      } else if (typeof turn !== "string") {
        turns.push(turn);
      } else if (choices[round]) {
        // The counts do not fit the game as it is now, so the play ends up at this round.
        this.choices = [...choices.slice(0, round), undefined];
        return this.catchUp(true);
      } else {
        this.choices = choices.slice(0, round + 1);
        this.draw(turn, true);
        return;
      }
    }
    const turn = turns.at(-1);
    if (turn) {
      this.draw(turn, drawsFields);
    }
  }

  private draw(answer: Turn | string, drawsFields: boolean): void {
    const turn = typeof answer === "string" ? undefined : answer;
    const round = this.choices.length - 1;
    part("play").hidden = false;
    part("play-title").textContent = `Round ${round + 1}`;
    part("play-status").replaceChildren(...prose(turn ? STANDINGS[turn.standing] + turn.status : ""));
    part("play-outcome").replaceChildren(...(typeof answer === "string" ? notice(`${answer}.`) : [outline(answer.lines)]));
    part("play-outcome").classList.toggle("breach", (turn?.defectors ?? 0) > 0);
    part("play-history").replaceChildren(...this.turns.slice(0, round).map((past) => this.summary(past)).reverse());
    button("play-back").disabled = round === 0;
    button("play-next").disabled = !turn;
    button("play-worst").disabled = !this.choices[round];
    if (drawsFields) {
      const groups = turn?.groups ?? [];
      let counts = groups.map(({ actions }) => actions.map(({ count }) => count));
      replaceControls(part("play-groups"), groups.map((group, index) => countFields(group, `count-${index}`, (own) => {
        counts = counts.map((others, at) => (at === index ? own : others));
        this.choose(counts);
      })));
    }
    this.onTrail(this.turns.map(({ state }) => state));
  }

  private summary({ round, state, next, groups, defectors }: Turn): HTMLElement {
    const reply = groups.flatMap(({ actions }) => actions.filter(({ count }) => count > 0).map(({ action, count }) => `${amount(count)} \`${action}\``));
    const words = html("span", { title: "Go back to this round" }, ...prose([`\`${state}\` → \`${next}\``, ...reply].join(" · ")));
    if (defectors > 0) {
      words.append(html("span", { className: "forbidden" }, ` ⚠ ${amount(defectors)} defecting`));
    }
    onActivate(words, () => { this.backTo(round); });
    return html("li", {}, words);
  }
}
