import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")).buffer);
const source = readFileSync(new URL("../syntaxes/nchatl.tmLanguage.json", import.meta.url), "utf8");
const registry = new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar: async () => JSON.parse(source) });
const grammar = await registry.loadGrammar("source.nchatl");

/** The pieces of `text` whose innermost scope has `scope` in its name. */
function scoped(text, scope) {
  let stack = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.filter((token) => token.scopes.at(-1).includes(scope)).map((token) => line.slice(token.startIndex, token.endIndex));
  });
}

test("compliance and ability differ, in both notations", () => {
  const text = "check <B> <<A>> X p <-> [[A]] (p U q)\nassert ⟨B⟩⟨⟨A⟩⟩□p";
  assert.deepEqual(scoped(text, "compliance"), ["<", ">", "⟨", "⟩"]);
  assert.deepEqual(scoped(text, "ability"), ["<<", ">>", "X", "[[", "]]", "U", "⟨⟨", "⟩⟩", "□"]);
});

test("a comparison is not a bracket", () => {
  assert.deepEqual(scoped("state q { when #a < 3 & #b > 1 -> q }\ncheck @s[1 < 2 ? 0 : 1]", "compliance"), []);
  assert.deepEqual(scoped("check <(n > 2 ? 1 : 2)> p", "compliance"), ["<", ">"]);
});

test("a letter is an operator only in a formula", () => {
  assert.deepEqual(scoped("coalition G = 1\ncheck F: <<G>> G Goal & @X under U", "ability"), ["<<", ">>", "G"]);
});

test("keywords are whole words", () => {
  assert.deepEqual(scoped("state states { label at' if check₁ }", "storage"), ["state", "label", "if"]);
});

test("numbers, counts and comments", () => {
  const text = "when #work1 in 1_000..80% // a <b>\n/* x\n*/ 0.5 q1";
  assert.deepEqual(scoped(text, "numeric"), ["1_000", "80%", "0.5"]);
  assert.deepEqual(scoped(text, "count"), ["#work1"]);
  assert.equal(scoped(text, "comment").join(""), "// a <b>/* x*/");
});

test("a bracket that is left open ends with its statement", () => {
  assert.deepEqual(scoped("check <<(A\nstate q0", "class"), ["q0"]);
});

test("words that are not reserved are keywords only in their places", () => {
  const text = "reachable\nlocal {well, ill}\nstate s[b: bool] {\n  let k = sum(i in all: i)\n  become ill after a\n  -> stay\n}";
  assert.deepEqual(scoped(text, "storage"), ["reachable", "local", "state", "let", "in", "become", "after"]);
  assert.deepEqual(scoped(text, "support"), ["bool", "sum"]);
  assert.deepEqual(scoped("const let = sum + bool\nstate local { actions require, become }", "storage"), ["const", "state", "actions"]);
});

test("braces and indices in a formula hold values", () => {
  assert.deepEqual(scoped("check <<1>> G {h[1] < 2 & h[2] > 0}", "compliance"), []);
  assert.deepEqual(scoped("check [[w[1]]] F @s[[1, 2], true] | alive[w[2]]", "ability"), ["[[", "]]", "F"]);
});
