import type { FromPanel } from "../protocol";

declare function acquireVsCodeApi(): { postMessage(message: FromPanel): void };

const api = acquireVsCodeApi();

export function tell(message: FromPanel): void {
  api.postMessage(message);
}

/** Lets the mouse and the keyboard both activate an element that is not a button. */
export function onActivate(element: HTMLElement | SVGElement, act: () => void): void {
  element.tabIndex = 0;
  element.setAttribute("role", "link");
  // A click leads to the spec, so it must not focus the panel on the way. VS Code polls for that
  // focus, and may act on it after the spec has been shown.
  element.addEventListener("mousedown", (event) => { event.preventDefault(); });
  element.addEventListener("click", act);
  element.addEventListener("keydown", (event) => {
    if (event instanceof KeyboardEvent && event.key === "Enter") {
      act();
    }
  });
}
