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

export interface MapParameter {
  name: string;
  low: number;
  high: number;
  value: number;
  names: string[] | null;
}

/** Its counts may be too large to be exact. */
export interface MapCell {
  state: string;
  states: number;
  holds: number;
  gained: number;
  lost: number;
  initial: boolean;
  chosen: boolean;
  move: number | null;
}

export interface FamilyMap {
  family: string;
  families: { name: string; state: string }[];
  formula: string | null;
  state: string;
  parameters: MapParameter[];
  axes: { parameter: number; starts: number[] }[];
  rows: (MapCell | null)[][];
  moves: { text: string; direction: number[] }[];
  comparesNorm: boolean;
}

export type Bounds = [low: number, high: number];

export interface MapRequest {
  state?: string;
  axes?: number[];
  fixed?: [position: number, value: number][];
  cells?: number[];
  window?: Bounds[];
}

export interface Group {
  agents: string;
  size: number;
  actions: { action: string; legal: boolean; count: number }[];
}

export interface Turn {
  start: string;
  state: string;
  round: number;
  standing: "winning" | "losing" | "won" | "lost" | "free";
  status: string;
  groups: Group[];
  defectors: number;
  lines: Line[];
  next: string;
}

export interface TurnRequest {
  start: string;
  state: string;
  round: number;
  counts?: number[][];
}

export interface Choice {
  text: string;
  position: Position;
  here: boolean;
}

/** At how many values of a block the check holds, fails, the spec has an error, and nothing is known. */
export type Outcomes = [holds: number, fails: number, invalid: number, unknown: number];

export interface Sweep {
  lines: Line[];
  axes: { name: string; starts: number[] }[];
  rows: Outcomes[][];
}

/** The answer of a search. With `edits`, it is for the text that has this version. */
export interface Finding {
  lines: Line[];
  edits?: { range: Range; newText: string }[];
  version?: number;
  needless?: Range[];
}

/** Each is the request `nchatl/NAME`. */
export type Search = "comply" | "synthesize" | "neededBans";

/** What the page may ask about the formula that it shows. Each is the request `nchatl/NAME`. */
export interface Questions {
  map: { params: MapRequest; result: FamilyMap | null };
  play: { params: TurnRequest; result: Turn };
  sweep: { params: { over: string; cells: number[] }; result: Sweep };
}

/** What a command has the panel do once it shows a formula. */
export type Errand = Search | { kind: "play" } | { kind: "sweep"; over: string };

/** A string in place of a value says why there is none. */
export type ToPanel =
  | { kind: "show"; picture: Picture | string; explanation: Explanation | string; view: View; isNewFormula: boolean }
  | { kind: "outdated" }
  | Exclude<Errand, Search>
  | { kind: "answer"; id: number; answer: unknown }
  | { kind: "finding"; answer: Line[] | string; isRunning: boolean; canApply: boolean };

export type FromPanel =
  | { kind: "ready" | "cancel" | "apply" }
  | { kind: "search"; search: Search }
  | { kind: "ask"; id: number; question: keyof Questions; params: object }
  | { kind: "drop"; question: keyof Questions }
  | { kind: "reveal"; range: Range }
  | { kind: "state"; state: string }
  | { kind: "view"; view: View }
  | { kind: "save"; name: string; svg: string };
