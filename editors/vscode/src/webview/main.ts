import type { Explanation, Picture, ToPanel, View } from "../protocol";
import { drawGraph, layOut } from "./graph";
import { tell } from "./host";
import { notice, outline } from "./lines";
import { drawProfiles, profilesNote } from "./profiles";

function part(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

const [states, views] = [part("state"), part("view")] as [HTMLSelectElement, HTMLSelectElement];
let shown: Picture | undefined;
let isSearching = false;

function showExplanation(explanation: Explanation | string): void {
  part("header").hidden = typeof explanation === "string";
  if (typeof explanation === "string") {
    part("explanation").replaceChildren(...notice(`${explanation}.`));
    return;
  }
  part("formula").textContent = explanation.formula;
  part("verdict").textContent = explanation.holds ? "✓ holds at" : "✗ fails at";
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
  if (data.kind === "compliance") {
    isSearching = data.isRunning;
    part("comply").textContent = isSearching ? "Cancel" : "Who must comply?";
    part("compliance").replaceChildren(...(typeof data.answer === "string" ? notice(data.answer) : [outline(data.answer)]));
    return;
  }
  document.body.classList.toggle("outdated", data.kind === "outdated");
  if (data.kind === "show") {
    views.value = data.view;
    showExplanation(data.explanation);
    void showPicture(data.picture);
  }
});

states.addEventListener("change", () => { tell({ kind: "state", state: states.value }); });
views.addEventListener("change", () => { tell({ kind: "view", view: views.value as View }); });
part("comply").addEventListener("click", () => { tell({ kind: isSearching ? "cancel" : "comply" }); });
part("save-graph").addEventListener("click", () => {
  void layOut(shown?.dot ?? "digraph {}").then((svg) => { tell({ kind: "save", name: "game.svg", svg }); });
});
part("save-profiles").addEventListener("click", () => {
  const drawings = [...part("profiles").children].map((drawing) => new XMLSerializer().serializeToString(drawing));
  tell({ kind: "save", name: "profiles.svg", svg: drawings.join("") });
});
tell({ kind: "ready" });
