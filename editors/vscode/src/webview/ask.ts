// Questions to the server, about the formula that is shown.
import type { Questions } from "../protocol";
import { tell } from "./host";

const waiting = new Map<keyof Questions, { id: number; resolve: (answer: unknown) => void }>();
let lastId = 0;

/** A string says why there is no answer. It is undefined if an edit, or a later question of its kind, has overtaken it. */
export function ask<Q extends keyof Questions>(question: Q, params: Questions[Q]["params"]): Promise<Questions[Q]["result"] | string | undefined> {
  waiting.get(question)?.resolve(undefined);
  lastId += 1;
  tell({ kind: "ask", id: lastId, question, params });
  return new Promise((resolve) => waiting.set(question, { id: lastId, resolve: resolve as (answer: unknown) => void }));
}

export function answered(id: number, answer: unknown): void {
  [...waiting.values()].find((question) => question.id === id)?.resolve(answer);
}

export function forgetQuestions(): void {
  waiting.forEach(({ resolve }) => { resolve(undefined); });
}
