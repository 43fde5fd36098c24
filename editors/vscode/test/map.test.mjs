// How the panel reads a map, at sizes that are out of reach of the tests in a real editor.
import assert from "node:assert/strict";
import { join } from "node:path";
import { it } from "node:test";
import { buildSync } from "esbuild";

const built = buildSync({ entryPoints: [join(import.meta.dirname, "../src/webview/map-chart.ts")], bundle: true, format: "esm", write: false });
const { chartOf, spotOf, windowAround } = await import(`data:text/javascript,${encodeURIComponent(built.outputFiles[0].text)}`);

const cell = (holds, move = null) => ({ state: "s[0,calm,true]", states: 4e20, holds, gained: 0, lost: 0, initial: false, chosen: false, move });
const map = {
  family: "s",
  formula: "p",
  parameters: [
    { name: "k", low: 0, high: 1e9, value: 0, names: null },
    { name: "mood", low: 0, high: 1, value: 0, names: ["calm", "angry"] },
    { name: "open", low: 0, high: 1, value: 1, names: ["false", "true"] },
  ],
  axes: [{ parameter: 0, starts: [0, 5e8, 1e9 + 1] }, { parameter: 1, starts: [0, 1, 2] }],
  rows: [[cell(0, 0), null], [cell(4e20, 1), cell(7, 2)]],
  moves: [{ text: "one", direction: [1, 0] }, { text: "two", direction: [0, 1] }, { text: "three", direction: [0, 1] }],
};

it("names values, and says that a huge count is rounded", () => {
  const { axes, rows } = chartOf(map, []);
  assert.deepEqual(axes.map(({ labels }) => labels), [["0", "500,000,000"], ["calm", "angry"]]);
  assert.equal(rows[1][1].description, "`k` 500,000,000 to 1,000,000,000, `mood` angry · holds in 7 of about 4.00e20 states · three");
});

it("gives letters to moves that lead the same way", () => {
  assert.deepEqual(chartOf(map, []).signs.map(({ sign }) => sign), ["→", "b", "c"]);
});

it("finds a state only in its own family and slice", () => {
  assert.deepEqual(spotOf(map, "s[1000000000,angry,true]"), [1, 1]);
  for (const state of ["s[3,angry,false]", "s[-1,calm,true]", "t[3,calm,true]", "s"]) {
    assert.equal(spotOf(map, state), undefined, state);
  }
});

it("zooms to a whole block, and keeps an axis that fits", () => {
  assert.deepEqual(windowAround(map, [1, 0], [50, 30]), [[5e8, 1e9], [0, 1]]);
});
