import type { Explanation, Picture, ToPanel, View } from "../protocol";
import { answered, forgetQuestions } from "./ask";
import { part } from "./dom";
import { drawGraph, layOut } from "./graph";
import { tell } from "./host";
import { notice, outline } from "./lines";
import { MapSection } from "./map";
import { PlaySection } from "./play";
import { drawProfiles, profilesNote } from "./profiles";
import { serialised } from "./svg";
import { SweepSection } from "./sweep";

const [states, views] = [part("state"), part("view")] as [HTMLSelectElement, HTMLSelectElement];
const map = new MapSection();
const sweep = new SweepSection();
const play = new PlaySection((trail) => { map.follow(trail); });
let shown: Picture | undefined;
const drawnFrom = new Map<string, string>();

/** What has not changed is not drawn again, as that would swallow a click that is under way. */
function hasChanged(name: string, content: unknown): boolean {
  const [before, now] = [drawnFrom.get(name), JSON.stringify(content)];
  drawnFrom.set(name, now);
  return before !== now;
}

function showExplanation(explanation: Explanation | string): void {
  part("header").hidden = typeof explanation === "string";
  if (typeof explanation === "string") {
    part("explanation").replaceChildren(...notice(`${explanation}.`));
    return;
  }
  part("formula").textContent = explanation.formula;
  part("verdict").textContent = explanation.holds ? "✓ holds at" : "✗ fails at";
  part("synthesize").hidden = explanation.holds;
  part("verdict").className = explanation.holds ? "holds" : "fails";
  states.replaceChildren(...explanation.states.map((state) => new Option(state, state, false, state === explanation.state)));
  part("explanation").replaceChildren(outline(explanation.lines));
}

async function showPicture(picture: Picture | string): Promise<void> {
  shown = typeof picture === "string" ? undefined : picture;
  part("game").hidden = !shown;
  if (typeof picture === "string") {
    return;
  }
  part("note").textContent = picture.note;
  part("profiles-title").textContent = `Profiles at ${picture.state}`;
  part("profiles").replaceChildren(...(picture.profiles ? [drawProfiles(picture.profiles)] : []));
  part("profiles-note").textContent = picture.profiles ? profilesNote(picture.profiles) : picture.profilesNote;
  part("save-profiles").hidden = !picture.profiles;
  const drawn = await drawGraph(picture, part("graph").clientWidth).then(
    (graph) => [graph],
    (error: unknown) => notice(`Graphviz could not lay this out: ${String(error)}`),
  );
  if (shown === picture) {
    part("graph").replaceChildren(...drawn);
  }
}

window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
  switch (data.kind) {
    case "show": {
      const state = typeof data.explanation === "string" ? undefined : data.explanation.state;
      document.body.classList.remove("outdated");
      views.value = data.view;
      if (hasChanged("explanation", data.explanation)) {
        showExplanation(data.explanation);
      }
      if (hasChanged("picture", [data.picture, window.innerWidth])) {
        void showPicture(data.picture);
      }
      if (data.isNewFormula) {
        sweep.close();
      }
      map.show(state, data.isNewFormula);
      play.show(state, data.isNewFormula);
      break;
    }
    case "outdated":
      document.body.classList.add("outdated");
      forgetQuestions();
      map.outdate();
      play.outdate();
      sweep.outdate();
      break;
    case "finding":
      part("finding").hidden = data.answer === "";
      part("apply").hidden = !data.canApply;
      part("dismiss").textContent = data.isRunning ? "Cancel" : "Close";
      part("compliance").replaceChildren(...(typeof data.answer === "string" ? notice(data.answer) : [outline(data.answer)]));
      break;
    case "play":
      play.start();
      break;
    case "sweep":
      sweep.start(data.over);
      break;
    case "answer":
      answered(data.id, data.answer);
  }
});

states.addEventListener("change", () => { tell({ kind: "state", state: states.value }); });
views.addEventListener("change", () => { tell({ kind: "view", view: views.value as View }); });
part("comply").addEventListener("click", () => { tell({ kind: "search", search: "comply" }); });
part("synthesize").addEventListener("click", () => { tell({ kind: "search", search: "synthesize" }); });
part("apply").addEventListener("click", () => { tell({ kind: "apply" }); });
part("dismiss").addEventListener("click", () => { tell({ kind: "cancel" }); });
part("save-graph").addEventListener("click", () => {
  void layOut(shown?.dot ?? "digraph {}").then((svg) => { tell({ kind: "save", name: "game.svg", svg }); });
});
part("save-profiles").addEventListener("click", () => {
  tell({ kind: "save", name: "profiles.svg", svg: serialised(part("profiles").children) });
});
tell({ kind: "ready" });
