// The tests of a suite share one window and run in order. Screenshots go to target/screenshots.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { after, afterEach, before, describe, it } from "node:test";
import { start } from "./workbench.mjs";

describe("in a trusted folder", () => {
  let code;
  before(async () => {
    const grid = readFileSync(new URL("../../bench/grid.nchatl", import.meta.url));
    code = await start({ files: { "grid.nchatl": grid, ".vscode/settings.json": "{}" } });
    await code.command("View: Toggle Primary Side Bar Visibility");
  });
  afterEach(async (test) => {
    await code.screenshot(test.name.replaceAll(/\W+/g, "-"));
    await code.keyboard.press("Escape");
  });
  after(() => code.stop());

  it("shows the lens", async () => {
    await code.goTo(40, 1);
    await code.lens("check adapt:", "holds at <q0,q3>");
  });

  it("explains compliance", () => code.hover(41, 22, "work2 for agents 61..80 at q0"));

  it("explains ability", () => code.hover(34, 18, "has a joint strategy to enforce that p1 is true in the next state"));

  it("shows an error", async () => {
    await code.goTo(40, 16);
    await code.keyboard.type("x");
    await code.page.locator(".squiggly-error").first().waitFor();
    await code.lens("check adapt:", "not checked: this check has an error");
  });

  it("changes the lens when the error is mended", async () => {
    await code.keyboard.press("Backspace");
    await code.keyboard.press("Backspace");
    await code.lens("check adapt: <>", "holds at <q3>");
  });

  it("completes", async () => {
    await code.keyboard.press("Control+Space");
    await code.page.locator(".suggest-widget .monaco-list-row.focused", { hasText: "agents 1..60" }).waitFor();
    await code.screenshot("completion");
    await code.keyboard.press("ArrowDown");
    await code.keyboard.press("Enter");
    await code.lens("check adapt: <B>", "holds at <q0,q3>");
  });

  it("renames", async () => {
    await code.goTo(33, 10);
    await code.keyboard.press("F2");
    await code.page.locator(".rename-input:focus").fill("success");
    await code.keyboard.press("Enter");
    await code.line("check everyone: <<all>> X success").waitFor();
    await code.keyboard.press("Control+Z");
    await code.line("check everyone: <<all>> X both").waitFor();
  });

  it("formats and fixes", async () => {
    await code.goTo(46, 1);
    await code.keyboard.insertText("check   <<A>>X  btoh");
    await code.command("Format Document");
    await code.line("check <<A>> X btoh").waitFor();
    await code.goTo(46, 16);
    await code.page.locator(".squiggly-error").first().waitFor();
    await code.actions("Change to");
    await code.screenshot("quick-fix");
    await code.keyboard.press("Enter");
    await code.lens("check <<A>> X both", "holds at <q3>");
  });

  it("converts the notation and copies LaTeX", async () => {
    await code.command("nchatl: Convert to the Paper's Notation");
    await code.lens("check ⟨⟨A⟩⟩○both", "holds at <q3>");
    assert.equal(await code.page.locator(".unicode-highlight").count(), 0);
    await code.goTo(46, 9);
    await code.command("nchatl: Copy Formula as LaTeX");
    await code.page.locator(".statusbar", { hasText: "Copied the formula" }).waitFor();
    assert.match(await code.page.evaluate("navigator.clipboard.readText()"), /\\bigcirc \\mathit\{both\}$/);
    await code.screenshot("paper-notation");
    await code.command("File: Revert File");
  });

  it("opens the explanation from a lens", async () => {
    await code.goTo(40, 1);
    await (await code.lens("check adapt:", "holds at <q0,q3>")).click();
    await code.panel.locator("#explanation", { hasText: "the reply depends on the move" }).waitFor();
    await code.panel.locator("#graph .node.holds").nth(1).waitFor();
    assert.equal(await code.panel.locator("#profiles .legal").count(), 81);
    await code.panel.locator("#comply").click();
    await code.panel.locator("#compliance", { hasText: "Fewest who are enough: 20." }).waitFor();
  });

  it("follows the cursor, and leads back to the source", async () => {
    await code.line("check everyone").click({ position: { x: 20, y: 8 } });
    await code.panel.locator("#explanation", { hasText: "agents 1..80 play work1" }).waitFor();
    await code.panel.locator("#graph .edge.strategy", { hasText: "#work1 = 80%" }).waitFor({ state: "attached" });
    await code.panel.locator("#graph .node", { hasText: "q2" }).click();
    await code.page.locator(".statusbar", { hasText: "Ln 18," }).waitFor();
    await code.panel.locator("#explanation", { hasText: "fails at q2" }).waitFor();
  });

  it("leaves the keyboard in the spec after a click in the panel", async () => {
    const spec = code.page.locator(".editor-group-container.active .monaco-editor.focused");
    for (const [link, line] of [["#explanation [role=link]", 36], ["#graph .node:has-text('q2')", 18]]) {
      await code.panel.locator(link).first().hover();
      await code.page.mouse.down();
      assert.equal(await spec.count(), 1, `while the button is down on ${link}`);
      assert.equal(await code.panel.locator("body").evaluate((body) => body.ownerDocument.hasFocus()), false);
      await code.page.mouse.up();
      await code.page.locator(".statusbar", { hasText: `Ln ${line},` }).waitFor();
      await spec.waitFor();
    }
  });

  it("redraws after an edit", async () => {
    await code.goTo(18, 20);
    await code.keyboard.insertText(", p1");
    await code.panel.locator("#explanation", { hasText: "holds at q2" }).waitFor();
    await code.command("File: Revert File");
  });

  it("saves the picture", async () => {
    await code.panel.locator("#save-graph").click();
    assert.match(await code.saved("game.svg"), /<svg[^]*#work1 = 80%/);
  });

  it("greys what the norm removes, in a dark theme", async () => {
    await code.line("state q4").click();
    await code.theme("Dark Modern", "vs-dark");
    await code.open("bridge.nchatl");
    await code.goTo(46, 1);
    await code.panel.locator("#formula", { hasText: "crossing" }).waitFor();
    await code.panel.locator("#graph .edge.removed").first().waitFor({ state: "attached" });
  });

  it("leads from an edge's label to its rule", async () => {
    await code.panel.locator("#graph .edge text", { hasText: "#open = 1" }).click();
    await code.page.locator(".statusbar", { hasText: "Ln 13," }).waitFor();
  });

  it("shows a part of a large game, and a triangle of profiles", async () => {
    await code.open("grid.nchatl");
    await code.goTo(25, 1);
    await code.panel.locator("#note", { hasText: "neighbourhood of at_cell[1,1]: 16 of 100 states" }).waitFor();
    await code.panel.locator("#profiles .region").scrollIntoViewIfNeeded();
    assert.equal(await code.panel.locator("#profiles g").count(), 66);
  });

  it("starts an untitled spec from an example, and restarts the server", async () => {
    await code.command("View: Close Editors in Other Groups");
    await code.command("nchatl: New Spec from an Example");
    await code.page.locator(".quick-input-list", { hasText: "vaccination" }).waitFor();
    await code.pick("quorum", "quorum");
    await code.lens("assert safe:", "✓ holds at <vote,certified>");
    await code.command("nchatl: Restart Server");
    await code.goTo(26, 15);
    await code.keyboard.press("Control+Delete");
    await code.lens("assert safe: <>", "✗ holds at <certified>");
  });

  it("takes a new budget at once", async () => {
    writeFileSync(join(code.folder, ".vscode/settings.json"), '{ "nchatl.budget": 10 }');
    await code.lens("assert safe: <>", "not checked: the budget ran out");
  });

  it("says what to do about a missing server", async () => {
    writeFileSync(join(code.folder, ".vscode/settings.json"), '{ "nchatl.server.path": "/nowhere/nchatl" }');
    await code.page.locator(".notification-toast", { hasText: "but there is no such program" }).waitFor();
  });
});

describe("maps and plays", () => {
  let code;
  const shows = (selector, text) => code.panel.locator(selector, { hasText: text }).first().waitFor();
  const press = (selector) => code.panel.locator(selector).click();
  const explain = async (file, line, formula) => {
    await code.page.locator(".editor-group-container .view-lines").first().click();
    await code.open(file);
    await code.goTo(line, 1);
    await code.command("nchatl: Show the Game and Why");
    await shows("#formula", formula);
    await code.panel.locator("#map:not(.stale) svg").waitFor();
  };
  /** Where the middle of a cell is, in a map of so many columns and rows. */
  const cell = async ([column, row], [columns, rows]) => {
    const { x, y, width, height } = await code.panel.locator(".tiles [data-mark=empty]").boundingBox();
    return [x + (width * (column + 0.5)) / columns, y + height - (height * (row + 0.5)) / rows];
  };
  before(async () => {
    const specs = ["../../bench/grid.nchatl", "../../bench/fishery.nchatl", "epidemic.nchatl", "depot.nchatl"];
    const files = Object.fromEntries(specs.map((path) => [basename(path), readFileSync(new URL(path, import.meta.url))]));
    code = await start({ files: { ...files, ".vscode/settings.json": "{}" } });
    await code.command("View: Toggle Primary Side Bar Visibility");
  });
  afterEach((test) => code.screenshot(test.name.replaceAll(/\W+/g, "-")));
  after(() => code.stop());

  it("draws a plane that needs no scrolling", async () => {
    await explain("grid.nchatl", 24, "U home");
    await shows(".legend", "agents 1..6 play north");
    await code.panel.locator(".signs [data-sign=→]").first().waitFor();
    const { y, height } = await code.panel.locator("#map").boundingBox();
    assert.ok(y > 0 && y + height < code.page.viewportSize().height * 0.75, `${y} + ${height}`);
  });

  it("explains a cell, by mouse and by keyboard", async () => {
    await code.page.mouse.click(...(await cell([1, 5], [10, 10])));
    await shows("#explanation", "fails at at_cell[2,6]");
    await code.keyboard.press("ArrowRight");
    await shows(".readout", "at_cell[3,6] · holds");
    await code.keyboard.press("Enter");
    await shows("#explanation", "holds at at_cell[3,6]");
  });

  it("saves the map", async () => {
    await press("#save-map");
    const svg = await code.saved("map.svg");
    assert.match(svg, /^<svg[^>]*xmlns[^]*data-mark="full"[^]*agents 1..6 play/);
    assert.doesNotMatch(svg, /pointer/);
  });

  it("plays on the map", async () => {
    await press("#start-play");
    for (const round of [1, 2, 3]) {
      await shows("#play-title", `Round ${round}`);
      await press("#play-next");
    }
    await shows("#play-title", "Round 4");
    await shows("#play-outcome", "The strategy's answer");
    assert.equal((await code.panel.locator(".trail").getAttribute("d")).split("L").length, 4);
  });

  it("draws a strip, and marks a choice that breaks the norm", async () => {
    await explain("fishery.nchatl", 22, "<all> <<>> G alive");
    assert.equal(await code.panel.locator("#play").isVisible(), false);
    await shows(".legend", "holds only with the norm");
    await code.page.mouse.click(...(await cell([5, 0], [13, 1])));
    await shows("#explanation", "holds at sea[5]");
    await press("#start-play");
    await shows("#play-groups", "fish ⚠ forbidden");
    await code.panel.locator("#count-0-1").fill("4");
    await shows("#play-outcome.breach", "with 4 defectors");
    assert.equal(await code.panel.locator("#count-0-0").inputValue(), "2");
    await code.keyboard.press("Enter");
    await shows("#play-history", "sea[5] → sea[3] · 2 rest · 4 fish ⚠ 4 defecting");
    await code.panel.locator("#count-0-1").fill("99");
    await shows("#play-outcome", "At sea[0] the coalition has lost");
  });

  it("goes back, and lets the checker choose", async () => {
    await press("#play-back");
    await shows("#play-outcome", "with 4 defectors");
    await press("#play-worst");
    await shows("#play-outcome:not(.breach)", "play goes to sea[7]");
  });

  it("plays the same choices again after an edit", async () => {
    await code.panel.locator("#count-0-1").fill("4");
    await press("#play-next");
    await shows("#play-history", "sea[5] → sea[3]");
    await code.line("else -> sea").click();
    await code.keyboard.press("End");
    await code.keyboard.press("ArrowLeft");
    await code.keyboard.insertText(" - ");
    await code.panel.locator("#header").waitFor({ state: "hidden" });
    assert.equal(await code.panel.locator("#play").isVisible(), false);
    await code.keyboard.insertText("1");
    await shows("#play-history", "sea[5] → sea[2]");
    await code.command("File: Revert File");
    await shows("#play-history", "sea[5] → sea[3]");
    await press("#play-stop");
    await shows("#explanation", "holds at sea[5]");
  });

  it("zooms into a million states", async () => {
    await explain("depot.nchatl", 12, "X rich");
    await code.page.mouse.move(...(await cell([2, 1], [9, 9])));
    await shows(".readout", /stock \d+ to \d+, cash \d+ to \d+ · holds in/);
    await code.screenshot("a-million-states");
    await code.page.mouse.dblclick(...(await cell([2, 1], [9, 9])));
    await code.panel.locator("#zoom-in:disabled").waitFor();
    await shows(".readout", /^depot\[\d+,\d+,1\]/);
    await press("#zoom-out");
    await code.panel.locator("#zoom-out:disabled").waitFor();
  });

  it("picks the other parameters, the axes and the family", async () => {
    const filled = code.panel.locator(".tiles [data-mark=full]");
    const before = await filled.getAttribute("d");
    await code.panel.locator("#map-value-2").fill("4");
    await code.keyboard.press("Enter");
    await filled.and(code.panel.locator(`:not([d="${before}"])`)).waitFor();
    await code.panel.locator("#map-axis-1").selectOption("shift");
    await shows(".axes", "↑ shift");
    await shows("#map-pickers", "cash =");
    await code.screenshot("other-axes");
    await code.panel.locator("#map-family").selectOption("closed");
    await shows(".axes", "shift →");
    await shows("#explanation", "fails at closed[1]");
  });

  it("marks what the norm changes in an epidemic", async () => {
    await explain("epidemic.nchatl", 22, "U over");
    await code.panel.locator(".tiles [data-mark=hatched]").waitFor();
    await code.panel.locator(".tiles [data-mark=ringed]").waitFor();
  });

  it("follows a dark theme, and plays from the palette", async () => {
    const ink = () => code.panel.locator(".plane svg").evaluate((svg) => svg.ownerDocument.defaultView.getComputedStyle(svg).color);
    const light = await ink();
    await code.theme("Dark Modern", "vs-dark");
    await code.panel.locator("body.vscode-dark").waitFor();
    assert.notEqual(await ink(), light);
    await code.screenshot("dark-epidemic");
    await explain("grid.nchatl", 25, "<all> <<Crew>> F home");
    await code.command("nchatl: Play Against the Strategy");
    await shows("#play-status", "At at_cell[1,1]");
  });
});

describe("with crowds, proposals and imports", () => {
  let code;
  const POWER = `const most = 70%
agents 1000

state evening {
  actions run, wait
  when #run > most -> blackout
  else -> evening
}
state blackout

assert lit: <all> <<>> G @evening
`;
  const shows = (selector, hasText) => code.panel.locator(selector, { hasText }).waitFor();
  const visit = async (file, line, column) => {
    await code.page.locator(".editor-group-container .view-lines").first().click();
    await code.open(file);
    await code.goTo(line, column);
  };
  const act = async (title) => {
    await code.actions(title);
    const entry = code.page.locator(".action-widget .monaco-list-row.focused", { hasText: title });
    while ((await entry.count()) === 0) {
      await code.keyboard.press("ArrowDown");
    }
    await code.keyboard.press("Enter");
  };
  before(async () => {
    const models = ["lock.ispl", "pasture.lcgs", "one_can_thrive.atl", "two_can_save_it.atl"];
    const files = Object.fromEntries(models.map((name) => [name, readFileSync(new URL(`../models/${name}`, import.meta.url))]));
    code = await start({ files: { ...files, "power.nchatl": POWER, ".vscode/settings.json": "{}" } });
    await code.command("View: Toggle Primary Side Bar Visibility");
  });
  afterEach((test) => code.screenshot(test.name.replaceAll(/\W+/g, "-")));
  after(() => code.stop());

  it("proposes a norm", async () => {
    await visit("power.nchatl", 11, 9);
    await code.lens("assert lit", "✗ holds nowhere");
    await act("Find a norm that makes this hold");
    await shows("#finding", "That binds 30% of the agents");
  });

  it("applies it as one edit", async () => {
    await code.panel.locator("#apply").click();
    await code.lens("assert lit", "✓ holds at <evening>");
    await code.screenshot("applied");
    await code.keyboard.press("Control+Z");
    await code.lens("assert lit", "✗ holds nowhere");
    assert.equal(await code.line("forbid").count(), 0);
    assert.equal(await code.panel.locator("#apply").isVisible(), false);
  });

  it("finds the bans that are not needed", async () => {
    await code.goTo(12, 1);
    await code.keyboard.insertText("norm rota { forbid run for 1..400 forbid wait for 999 }");
    await code.lens("assert lit", "✓ holds at <evening>");
    await code.goTo(12, 7);
    await act("Which bans are needed?");
    await shows("#finding", "forbid wait for 999");
    await code.page.locator(".squiggly-inline-unnecessary").first().waitFor();
  });

  it("sweeps a constant of a crowd", async () => {
    await visit("commit.nchatl", 4, 7);
    await act("For which values?");
    await code.pick("agreement", "agreement");
    await shows("#sweep-answer", "f <= 333_333_333");
    await code.panel.locator("#sweep-plane svg").first().waitFor();
  });

  it("sweeps two constants", async () => {
    await code.panel.locator("#sweep-over").fill("f=0..900000000 quorum=1..1000000000");
    await code.keyboard.press("Enter");
    await shows("#sweep-plane .axes", "quorum");
  });

  it("maps and explains a crowd", async () => {
    await code.panel.locator("#sweep-close").click();
    await visit("epidemic.nchatl", 20, 1);
    await code.command("nchatl: Show the Game and Why");
    await shows("#explanation", "week, with ");
    await code.panel.locator("#map:not(.stale) svg").waitFor();
  });

  it("maps and explains a game with structure", async () => {
    await visit("tunnel.nchatl", 29, 1);
    await code.command("nchatl: Show the Game and Why");
    await shows("#map .axes", "train[east]");
  });

  it("imports a model with its formulas", async () => {
    await visit("pasture.lcgs", 1, 1);
    await code.command("nchatl: Import a Model");
    await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "two_can_save_it.atl" }).waitFor();
    await code.keyboard.press("Enter");
    await code.line("state game[").waitFor();
    await code.keyboard.press("Control+End");
    await code.lens("check two_can_save_it", "true initially");
  });

  it("says what an import leaves out", async () => {
    await code.command("nchatl: Import a Model");
    await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "lock.ispl" }).click();
    await code.page.locator(".notification-toast", { hasText: "One formula is beyond NCHATL" }).waitFor();
    await code.keyboard.press("Control+End");
    await code.line("Not imported").waitFor();
  });

  it("marks an error in a model that is not saved", async () => {
    await visit("lock.ispl", 2, 1);
    await code.keyboard.insertText("Semantics = Double;");
    await code.command("nchatl: Import a Model");
    await code.page.locator(".notification-toast", { hasText: "lock.ispl:2: expected" }).waitFor();
    await code.page.locator(".squiggly-error").first().waitFor();
  });
});

describe("in an untrusted folder", () => {
  it("ignores the folder's choice of binary", async () => {
    const files = { "planted": '#!/bin/sh\ntouch "$0.ran"\n', ".vscode/settings.json": '{ "nchatl.server.path": "./planted" }' };
    const code = await start({ trusted: false, files });
    try {
      await code.page.locator(".statusbar", { hasText: "Restricted Mode" }).waitFor();
      await code.goTo(40, 1);
      await code.lens("check adapt:", "holds at <q0,q3>");
      assert.equal(existsSync(join(code.folder, "planted.ran")), false);
    } finally {
      await code.stop();
    }
  });
});
