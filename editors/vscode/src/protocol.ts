// The server's own requests (docs/protocol.md), and what the panel and its host tell each other.

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface Place {
  textDocument: { uri: string };
  position: Position;
}

export interface Line {
  depth: number;
  text: string;
  range?: Range;
}

export interface Explanation {
  formula: string;
  state: string;
  holds: boolean;
  states: string[];
  lines: Line[];
}

export interface ProfileSpace {
  actions: string[];
  agents: number;
  steps: number;
  outcomes: string[];
  points: { counts: number[]; outcome: number; legal: boolean }[];
  region: number[][];
}

export interface Picture {
  dot: string;
  elements: { id: string; range: Range; state: string | null }[];
  formula: string | null;
  state: string;
  note: string | null;
  profiles: ProfileSpace | null;
  profilesNote: string | null;
}

export type View = "fitting" | "folded" | "neighbourhood";

/** A string in place of a value says why there is none. */
export type ToPanel =
  | { kind: "show"; picture: Picture | string; explanation: Explanation | string; view: View }
  | { kind: "outdated" }
  | { kind: "compliance"; answer: Line[] | string; isRunning: boolean };

export type FromPanel =
  | { kind: "ready" | "comply" | "cancel" }
  | { kind: "reveal"; range: Range }
  | { kind: "state"; state: string }
  | { kind: "view"; view: View }
  | { kind: "save"; name: string; svg: string };
