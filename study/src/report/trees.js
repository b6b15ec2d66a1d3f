// Lays out the trees and fills the inspector. Only the unfolded nodes become elements, so the
// size of a tree costs memory but no drawing. Names reach the page through `textContent` alone.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const MARGIN = { left: 26, right: 10, top: 12, bottom: 34 };
const MIN_COLUMN = 7;
const ROW = { least: 11, most: 34 };
const PREFERRED_HEIGHT = 380;
const SPLITS_PER_UNFOLD = 8;

function make(tag, parent, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent.namespaceURI === SVG;
  const element = inSvg ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const count = (value) => value.toLocaleString("en");
const digits = (value, many) => (value === null ? "none" : String(Number(value.toPrecision(many))));

/** A tree's structure, and which of its nodes show their children. */
class Outline {
  constructor({ parent, incumbents }) {
    this.parent = parent;
    this.roots = [];
    this.children = parent.map(() => []);
    this.size = new Uint32Array(parent.length).fill(1);
    this.open = new Set();
    parent.forEach((above, node) => (above === null ? this.roots : this.children[above]).push(node));
    for (let node = parent.length - 1; node >= 0; node--) {
      if (parent[node] !== null) this.size[parent[node]] += this.size[node];
    }
    this.incumbents = new Map(incumbents);
    this.best = incumbents.at(-1)?.[0];
    this.route = new Set(this.lineage(this.best));
  }

  /** The node and its ancestors. */
  lineage(node) {
    const nodes = [];
    for (let at = node ?? null; at !== null; at = this.parent[at]) nodes.push(at);
    return nodes;
  }

  isFolded(node) {
    return this.size[node] > 1 && !this.open.has(node);
  }

  /** Opens up to `splits` nodes at or below `tops`, always the largest folded subtree next. */
  unfold(tops, splits) {
    const frontier = [...tops];
    for (let left = splits; left > 0 && frontier.length > 0; ) {
      const node = frontier.sort((a, b) => this.size[a] - this.size[b]).pop();
      if (this.isFolded(node)) {
        this.open.add(node);
        left--;
      }
      frontier.push(...this.children[node]);
    }
  }

  reveal(node) {
    for (const above of this.lineage(node).slice(1)) this.open.add(above);
  }

  /** Gives each visible leaf a column, and centres each parent over its children. */
  layout() {
    const places = new Map();
    const pending = this.roots.map((node) => [node, 0]).reverse();
    let columns = 0;
    let depth = 0;
    while (pending.length > 0) {
      const [node, row] = pending.pop();
      const below = this.open.has(node) ? this.children[node] : [];
      places.set(node, { row, column: below.length === 0 ? columns++ : null });
      depth = Math.max(depth, row);
      for (const child of [...below].reverse()) pending.push([child, row + 1]);
    }
    for (const [node, place] of [...places].reverse()) {
      const column = (k) => places.get(this.children[node].at(k)).column;
      place.column ??= (column(0) + column(-1)) / 2;
    }
    return { places, columns, depth };
  }
}

/** One tree's panel. */
class Panel {
  constructor(data, onSelect) {
    this.data = data;
    this.onSelect = onSelect;
    this.outline = new Outline(data.nodes);
    this.selected = null;
    const section = make("section", document.getElementById("trees"), { class: "tree" });
    section.style.borderColor = data.colour;
    this.addBar(make("div", section, { class: "bar" }));
    this.canvas = make("div", section, { class: "canvas", tabindex: 0 });
    this.canvas.addEventListener("click", (event) => this.click(event.target));
    this.canvas.addEventListener("keydown", (event) => this.walk(event));
  }

  addBar(bar) {
    const { label, total, nodes } = this.data;
    const part = nodes.id.length < total ? `first ${count(nodes.id.length)} of ` : "";
    make("h3", bar, {}, label);
    make("span", bar, {}, `${part}${count(total)} ${total === 1 ? "node" : "nodes"}`);
    const button = (text, title, action) => {
      const element = make("button", bar, { type: "button", title }, text);
      element.addEventListener("click", action);
      return element;
    };
    const toBest = () => this.select(this.outline.best);
    button("Best", "Go to the best solution", toBest).disabled = this.outline.best === undefined;
    this.foldButton = button("Fold", "Fold or unfold the selected node", () => this.toggle());
    button("Reset", "Return to the first view", () => this.reset());
  }

  /** Unfolds as much as fits the panel's width. */
  reset() {
    const room = (this.canvas.clientWidth - MARGIN.left - MARGIN.right) / MIN_COLUMN;
    this.outline.open.clear();
    this.outline.unfold(this.outline.roots, Math.floor(room) - this.outline.roots.length - 2);
    this.draw();
  }

  click({ dataset }) {
    if (dataset.fold !== undefined) this.outline.unfold([Number(dataset.fold)], SPLITS_PER_UNFOLD);
    const node = dataset.fold ?? dataset.node;
    if (node !== undefined) this.select(Number(node));
  }

  toggle() {
    const { outline, selected } = this;
    if (!outline.open.delete(selected)) outline.unfold([selected], SPLITS_PER_UNFOLD);
    this.draw();
  }

  walk(event) {
    if (this.selected === null) return;
    const { parent, children, roots } = this.outline;
    const above = parent[this.selected];
    const siblings = above === null ? roots : children[above];
    const place = siblings.indexOf(this.selected);
    const next = {
      ArrowUp: above,
      ArrowDown: children[this.selected][0],
      ArrowLeft: siblings[place - 1],
      ArrowRight: siblings[place + 1],
    };
    if (!(event.key in next)) return;
    event.preventDefault();
    this.select(next[event.key] ?? this.selected);
  }

  select(node) {
    this.onSelect(this, node);
    this.canvas.querySelector(".marker").scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** Marks a node, or none. */
  mark(node) {
    if (node === null && this.selected === null) return;
    this.selected = node;
    this.outline.reveal(node);
    this.draw();
  }

  draw() {
    const { places, columns, depth } = this.outline.layout();
    const across = MARGIN.left + MARGIN.right;
    const column = Math.max(MIN_COLUMN, (this.canvas.clientWidth - across - 1) / Math.max(columns, 1));
    const row = Math.min(ROW.most, Math.max(ROW.least, PREFERRED_HEIGHT / (depth + 1)));
    const [width, height] = [across + column * columns, MARGIN.top + MARGIN.bottom + row * depth];
    const at = (node) => {
      const place = places.get(node);
      return [MARGIN.left + column * (place.column + 0.5), MARGIN.top + row * place.row];
    };
    const { scrollLeft, scrollTop } = this.canvas;
    this.canvas.replaceChildren();
    const svg = make("svg", this.canvas, { width, height, viewBox: `0 0 ${width} ${height}` });
    for (let level = 0; level <= depth; level += 5) {
      make("text", svg, { class: "end", x: 16, y: MARGIN.top + row * level + 3 }, level);
    }
    const visible = [...places.keys()];
    this.drawEdges(svg, visible, at);
    for (const node of visible) this.drawNode(svg, node, at(node), Math.min(4.5, 0.38 * column));
    const marked = places.has(this.selected);
    if (marked) {
      const [cx, cy] = at(this.selected);
      make("circle", svg, { class: "marker", cx, cy, r: 7 });
    }
    this.foldButton.disabled = !marked || this.outline.size[this.selected] === 1;
    this.foldButton.textContent = marked && this.outline.isFolded(this.selected) ? "Unfold" : "Fold";
    this.canvas.scrollTo(scrollLeft, scrollTop);
  }

  drawEdges(svg, visible, at) {
    const { parent, route } = this.outline;
    const lines = (nodes) => nodes.map((node) => `M${at(parent[node])} ${at(node)}`).join("");
    const children = visible.filter((node) => parent[node] !== null);
    make("path", svg, { class: "edges", d: lines(children) });
    make("path", svg, { class: "route", d: lines(children.filter((node) => route.has(node))) });
  }

  drawNode(svg, node, [cx, cy], r) {
    const { outline, data } = this;
    if (outline.isFolded(node)) {
      const tall = Math.min(MARGIN.bottom - 2, 5 + 2.2 * Math.log2(outline.size[node]));
      const d = `M${cx} ${cy}l${1.25 * r} ${tall}h${-2.5 * r}z`;
      const fold = make("path", svg, { class: "fold", d, "data-fold": node });
      make("title", fold, {}, `${count(outline.size[node])} nodes`);
    }
    const outcome = data.outcomes[data.nodes.outcome[node]];
    const kind = outline.incumbents.has(node) ? `${outcome} improved` : outcome;
    const circle = make("circle", svg, { class: kind, cx, cy, r, "data-node": node });
    make("title", circle, {}, data.branches[data.nodes.branch[node]] ?? "root");
  }
}

/** Shows a node's figures, and the relaxation of the function that it branches on. */
function inspect({ data, outline }, node) {
  const { nodes } = data;
  const part = (selector) => document.querySelector(`#inspector > ${selector}`);
  const isRoot = nodes.parent[node] === null;
  const step = data.steps[nodes.step[node]];
  // A root has no branch of its own, so it shows the function that it is about to split.
  const shown = isRoot ? data.steps[nodes.step[outline.children[node][0]]] : step;
  const skipped = node >= nodes.step.length ? " (too late in a long search to be drawn)" : "";
  part("h3").textContent = `Node ${nodes.id[node]} of ${data.label}`;
  part("p").textContent = isRoot ? "root" : (data.branches[nodes.branch[node]] ?? "") + skipped;
  drawStep(part(".picture"), data, shown, isRoot);

  const facts = {
    outcome: data.outcomes[nodes.outcome[node]],
    bound: digits(nodes.bound[node], 9),
    ...(outline.incumbents.has(node) && { incumbent: digits(outline.incumbents.get(node), 9) }),
    depth: outline.lineage(node).length - 1,
    "nodes in subtree": count(outline.size[node]),
    pivots: count(nodes.pivots[node]),
    seconds: digits(nodes.microseconds[node] / 1e6, 4),
    ...(step && {
      volume: digits(step.metrics.volume, 5),
      "volume at parent": digits(step.metrics.parent_volume, 5),
      "volume at root": digits(step.metrics.root_volume, 5),
      strengthened: digits(step.metrics.strengthened, 3),
      "strengthened since root": digits(step.metrics.root_strengthened, 3),
    }),
  };
  part("dl").replaceChildren();
  for (const [name, value] of Object.entries(facts)) {
    make("dt", part("dl"), {}, name);
    make("dd", part("dl"), {}, value);
  }
}

function drawStep(picture, data, step, beforeOnly) {
  // The figure is markup from the program that wrote this page, with its names escaped.
  picture.innerHTML = step ? data.figures[step.function] : "";
  if (!step) return;
  const [after, creases] = data.shapes[beforeOnly ? step.before : step.after];
  const strengthened = beforeOnly ? "" : step.region;
  const layers = { before: data.shapes[step.before][0], after, creases, strengthened };
  for (const [name, d] of Object.entries(layers)) picture.querySelector(`.${name}`).setAttribute("d", d);
  picture.querySelector(".after").classList.toggle("thin", !beforeOnly && step.thin);
}

const panels = JSON.parse(document.getElementById("data").textContent).map((data) => new Panel(data, choose));

function choose(chosen, node) {
  for (const panel of panels) panel.mark(panel === chosen ? node : null);
  inspect(chosen, node);
}

for (const panel of panels) panel.reset();
const opening = panels.find((panel) => panel.outline.roots.length > 0);
if (opening) choose(opening, opening.outline.children[0][0] ?? 0);
addEventListener("resize", () => panels.forEach((panel) => panel.draw()));
