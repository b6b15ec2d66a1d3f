// The reports in a real browser, and the DOT files in Graphviz. Run by .ci/report.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const INPUT = "<script>";
const FUNCTION = `</script><img src=x onerror=alert(1)>"\\N&amp;`;
const SMALL_SEARCH = ["--no-cuts", "--threads", "1", "--node-limit", "150", "--quiet"];

const folder = mkdtempSync(join(tmpdir(), "breakline-report-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const run = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28 });
const breakline = (...args) => run(process.env.BREAKLINE, ...args);
const read = (name) => readFileSync(join(folder, name), "utf8");
const records = (name) => read(name).trimEnd().split("\n").map((line) => JSON.parse(line));

/** Opens a file and checks, after `use`, that the page raised no error and loaded nothing else. */
async function visit(name, use) {
  const page = await browser.newPage({ viewport: { width: 1300, height: 900 } });
  const address = pathToFileURL(join(folder, name)).href;
  const faults = [];
  page.on("console", (message) => faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`error: ${error.message}`));
  page.on("request", (request) => request.url() === address || faults.push(`request: ${request.url()}`));
  page.on("dialog", (dialog) => {
    faults.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(address);
  await use(page);
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: name.endsWith("html") });
  }
  await page.close();
  assert.deepEqual(faults, []);
}

const fact = (page, name) => page.locator(`#inspector dt:text-is("${name}") + dd`).textContent();
const layer = (page, name) => page.locator(`#inspector svg .${name}`).getAttribute("d");

/** A transportation model in which every flow and function has markup in its name. */
function writeMarkupModel(name) {
  breakline("generate", "transport", "--size", "4", "--segments", "8", name);
  const flows = read(name).replaceAll(/"x(\d_\d)"/g, `"${INPUT}$1"`);
  const model = JSON.parse(flows);
  for (const f of model.functions) f.name = FUNCTION + f.name;
  writeFileSync(join(folder, name), JSON.stringify(model));
}

test("a click shows the node's own relaxation and metrics", async () => {
  breakline("generate", "transport", "--size", "6", "--segments", "16", "click.json");
  const outputs = ["--tree", "click.jsonl", "--tree-metrics", "--report", "click.html"];
  breakline("solve", "click.json", "--formulation", "log", ...SMALL_SEARCH, ...outputs);
  const nodes = records("click.jsonl").filter((record) => record.type === "node");
  await visit("click.html", async (page) => {
    const children = nodes.filter((node) => node.parent === nodes.at(-1).parent || node.depth === 1);
    const shapes = new Set();
    for (const node of children) {
      const circle = page.locator(`circle[data-node="${nodes.indexOf(node)}"]`);
      if ((await circle.count()) === 0) continue;
      await circle.click();
      assert.match(await page.locator("#inspector h3").textContent(), new RegExp(`^Node ${node.id} `));
      assert.equal(Number(await fact(page, "volume")), Number(node.metrics.volume.toPrecision(5)));
      shapes.add(await layer(page, "after"));
    }
    assert.ok(shapes.size >= 2, "different nodes have different relaxations");
    const depth = Number(await fact(page, "depth"));
    await page.keyboard.press("ArrowUp");
    assert.equal(Number(await fact(page, "depth")), depth - 1);
  });
});

test("a comparison shows its trees side by side under one chart", async () => {
  breakline("generate", "transport", "--size", "6", "--segments", "8", "compare.json");
  const choices = ["--formulations", "native,log,zzi", "--cuts", "off", "--node-limit", "20000"];
  breakline("study", "compare", "compare.json", ...choices, "--quiet", "--report", "compare.html");
  await visit("compare.html", async (page) => {
    const trees = page.locator(".tree");
    assert.equal(await trees.count(), 4);
    assert.equal(await page.locator(".chart .bound").count(), 4);
    const [left, right] = [await trees.nth(0).boundingBox(), await trees.nth(1).boundingBox()];
    assert.ok(left.y === right.y && left.x + left.width <= right.x);
    await trees.nth(1).locator('circle[data-node="1"]').click();
    assert.match(await page.locator("#inspector h3").textContent(), /of log, no cuts$/);
    assert.equal(await page.locator(".marker").count(), 1);
  });
});

test("a grid's relaxation is drawn", async () => {
  breakline("generate", "bivariate", "--size", "4", "--cells", "4", "grid.json");
  breakline("solve", "grid.json", ...SMALL_SEARCH, "--report", "grid.html");
  await visit("grid.html", async (page) => {
    assert.notEqual(await layer(page, "mesh"), "");
    assert.notEqual(await layer(page, "after"), await layer(page, "before"));
  });
  const json = breakline("study", "branching", "grid.json", "--formulation", "zzi", "--json", "--report", "cells.html");
  await visit("cells.html", async (page) => {
    assert.equal(await page.locator(".gallery svg").count(), 1 + JSON.parse(json).branches.length);
  });
});

test("names with markup stay text", async () => {
  writeMarkupModel("markup.json");
  breakline("solve", "markup.json", ...SMALL_SEARCH, "--report", "markup.html");
  await visit("markup.html", async (page) => {
    await page.locator('circle[data-node="1"]').click();
    assert.ok((await page.locator("#inspector > p").textContent()).startsWith(FUNCTION));
    assert.ok((await page.locator("#inspector svg .name").first().textContent()).startsWith(INPUT));
    assert.deepEqual([await page.locator("script").count(), await page.locator("img").count()], [2, 0]);
  });
  breakline("study", "branching", "markup.json", "--formulation", "log", "--report", "first.html", "--svg", "first.svg");
  for (const name of ["first.html", "first.svg"]) {
    await visit(name, async (page) => {
      assert.ok((await page.locator("text.name").allTextContents()).includes(`${INPUT}0_0`));
      assert.ok((await page.title()).includes(FUNCTION));
      assert.equal(await page.locator("script, img, parsererror").count(), 0);
    });
  }
});

test("Graphviz draws every node, with the names as they are", async () => {
  writeMarkupModel("dot.json");
  const answer = JSON.parse(breakline("solve", "dot.json", ...SMALL_SEARCH, "--json", "--tree", "tree.dot", "--tree-metrics"));
  run("dot", "-Tsvg", "tree.dot", "-o", "dot.svg");
  await visit("dot.svg", async (page) => {
    assert.equal(await page.locator("g.node").count(), answer.nodes);
    const labels = await page.locator("g.edge text").allTextContents();
    assert.ok(labels.length > 0 && labels.every((label) => label.startsWith(FUNCTION) && label.includes(INPUT)));
  });
});

test("a saved tree of 100,000 nodes opens folded, and unfolds on a click", async () => {
  breakline("generate", "transport", "--size", "20", "--segments", "13", "large.json");
  const limits = ["--no-cuts", "--threads", "1", "--node-limit", "100000", "--quiet"];
  breakline("solve", "large.json", ...limits, "--tree", "large.jsonl");
  breakline("study", "tree", "large.jsonl", "--report", "large.html");
  await visit("large.html", async (page) => {
    assert.equal(await page.locator(".tree .bar span").textContent(), "100,000 nodes");
    const drawn = () => page.locator("circle[data-node]").count();
    const opening = await drawn();
    assert.ok(opening < 1000);
    await page.locator(".fold").first().dispatchEvent("click");
    assert.ok((await drawn()) > opening);
    await page.getByRole("button", { name: "Fold" }).click();
    assert.equal(await drawn(), opening);
    await page.getByRole("button", { name: "Best" }).click();
    assert.ok(Number(await fact(page, "incumbent")) > 0);
  });
});
