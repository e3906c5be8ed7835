"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function instantiate(template) {
  return document.getElementById(template).content.cloneNode(true);
}

/** A way through a graph from its start, which remembers the branch picked at each node. */
class Walk {
  constructor(graph) {
    this.exits = graph.nodes.map(() => []);
    graph.edges.forEach((edge) => this.exits[edge.from].push(edge));
    this.taken = [];
    this.picked = new Map();
  }

  get node() {
    return this.taken.at(-1)?.to ?? 0;
  }

  get steps() {
    return this.taken.reduce((steps, edge) => steps + (edge.skips ?? 1), 0);
  }

  get choices() {
    return this.exits[this.node];
  }

  get chosen() {
    return this.picked.get(this.node) ?? this.choices[0];
  }

  can(move) {
    return move === "first" || move === "back" ? this.taken.length > 0 : this.choices.length > 0;
  }

  first() {
    this.taken = [];
  }

  back() {
    this.taken.pop();
  }

  forward() {
    if (this.chosen) this.taken.push(this.chosen);
  }

  /** Goes on to a node with no step, or once round a cycle. */
  last() {
    const seen = new Set();
    while (this.chosen && !seen.has(this.node)) {
      seen.add(this.node);
      this.forward();
    }
  }

  pick(index) {
    if (this.choices[index]) this.picked.set(this.node, this.choices[index]);
  }

  pickNeighbour(offset) {
    const count = this.choices.length;
    this.pick((this.choices.indexOf(this.chosen) + offset + count) % count);
  }

  /** Goes back to `target` if the walk has passed it, or else on to it, or else to it from the start. */
  goTo(target) {
    if (target === this.node) return;
    const passed = this.taken.findLastIndex((edge) => edge.from === target);
    if (passed >= 0) {
      this.taken.length = passed;
      return;
    }
    const onward = this.shortestWay(this.node, target);
    this.taken = onward ? this.taken.concat(onward) : this.shortestWay(0, target);
    this.taken.forEach((edge) => this.picked.set(edge.from, edge));
  }

  shortestWay(source, target) {
    const entries = new Map([[source, null]]);
    for (const node of entries.keys()) {
      for (const edge of this.exits[node]) {
        if (!entries.has(edge.to)) entries.set(edge.to, edge);
      }
    }
    if (!entries.has(target)) return null;
    const way = [];
    for (let edge = entries.get(target); edge; edge = entries.get(edge.from)) way.push(edge);
    return way.reverse();
  }
}

/** The pieces of `text`, with `range` marked. */
function marked(text, range) {
  if (!range) return [text];
  const [start, end] = range;
  return [text.slice(0, start), element("mark", "", text.slice(start, end)), text.slice(end)];
}

/** The rules of `edge`, outermost first, with the innermost in bold. */
function chain(edge) {
  if (edge.skips) return [`(${edge.skips} more, which this page leaves out)`];
  const names = edge.rules.map((rule) => data.rules[rule].name);
  if (edge.gap) names.splice(edge.gap.at, 0, `(${edge.gap.rules} more)`);
  const innermost = names.pop();
  return [...names.flatMap((name) => [`${name}/`, element("wbr", "")]), element("b", "", innermost)];
}

function inference(rule, className) {
  const { name, premises, conclusion, errata } = data.rules[rule];
  const above = element("div", "premises", ...premises.map((premise) => element("span", "", premise)));
  return element(
    "div",
    `rule ${className}`,
    element("div", "inference", above, element("div", "conclusion", conclusion)),
    element("span", "name", name),
    element("span", "errata", errata.length ? `as corrected by ${errata.join(", ")}` : ""),
  );
}

/** The statement of the rule that fires on `edge`, then those of the rules that lead to the redex. */
function statements(edge) {
  const [fired, ...around] = new Set([...edge.rules].reverse());
  if (fired === undefined) return [];
  const caption = (text) => element("p", "caption", text);
  const outer = around.length ? [caption("The rules that lead to it, from the inside out"), ...around.map((rule) => inference(rule, ""))] : [];
  return [caption("The rule that fires"), inference(fired, "fired"), ...outer];
}

function ending(node) {
  if (node.kind === "reducible") return "";
  if (node.kind === "frontier") return "A limit left out steps from here.";
  return node.why ? `Stuck: ${node.why}` : `The run ends here: ${node.name}.`;
}

/** Fills `nav` with buttons that move each of `panes`. */
function addButtons(nav, panes) {
  nav.append(instantiate("buttons"));
  for (const button of nav.children) {
    button.onclick = () => act(panes, (walk) => walk[button.dataset.move]());
  }
}

function enableButtons(nav, panes) {
  for (const button of nav.children) {
    button.disabled = !panes.some((pane) => pane.walk.can(button.dataset.move));
  }
}

/** One graph or trace on the page. */
class Pane {
  constructor(graph) {
    this.graph = graph;
    this.walk = new Walk(graph);
    this.root = instantiate("pane").firstElementChild;
    this.part("h2").textContent = graph.mode ?? "";
    this.part(".summary").textContent = graph.summary;
    this.part(".notices").append(...graph.notices.map((notice) => element("p", "", notice)));
    this.part(".next").onclick = () => getSelection().isCollapsed && act([this], (walk) => walk.forward());
    addButtons(this.part("nav"), [this]);
    this.addMap();
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  addMap() {
    const picture = new DOMParser().parseFromString(this.graph.map, "image/svg+xml").documentElement;
    this.part(".map").append(picture);
    this.nodeShapes = picture.querySelectorAll(".node");
    this.edgeShapes = new Map([...picture.querySelectorAll(".edge")].map((shape, at) => [this.graph.edges[at], shape]));
    this.lit = [];
    this.nodeShapes.forEach((shape, node) => {
      const tooltip = document.createElementNS(picture.namespaceURI, "title");
      tooltip.textContent = this.graph.nodes[node].text;
      shape.append(tooltip);
      shape.onclick = () => act([this], (walk) => walk.goTo(node));
    });
  }

  show() {
    const { node, steps, chosen } = this.walk;
    const here = this.graph.nodes[node];
    const arrival = this.walk.taken.at(-1);
    const by = arrival?.rules.length ? `, reached by ${data.rules[arrival.rules.at(-1)].name}` : "";
    this.part(".place").textContent = steps ? `After step ${steps}${by}` : "The start";
    this.part(".current").className = `term current ${here.kind}`;
    this.part(".current").replaceChildren(...marked(here.text, chosen?.redex));
    this.part(".ending").textContent = ending(here);
    this.showChoices();
    this.part(".step").hidden = !chosen;
    if (chosen) {
      this.part(".chain").replaceChildren(`${this.graph.arrow} `, ...chain(chosen));
      this.part(".next").replaceChildren(...marked(this.graph.nodes[chosen.to].text, chosen.result));
      this.part(".rules").replaceChildren(...statements(chosen));
    }
    enableButtons(this.part("nav"), [this]);
    this.showPlace();
  }

  showChoices() {
    const button = (edge, index) => {
      const target = this.graph.nodes[edge.to].text;
      const result = target.slice(...(edge.result ?? [])).replace(/\s+/g, " ");
      const made = element("button", "", `${index + 1}. ${data.rules[edge.rules.at(-1)].name}: ${result}`);
      made.setAttribute("aria-pressed", edge === this.walk.chosen);
      made.onclick = () => act([this], (walk) => walk.pick(index));
      return made;
    };
    const { choices } = this.walk;
    this.part(".choices").replaceChildren(...(choices.length > 1 ? choices.map(button) : []));
  }

  /** Lights the way so far on the map, and scrolls its end into view. */
  showPlace() {
    const { node, taken, chosen } = this.walk;
    this.lit.forEach(([shape, className]) => shape.classList.remove(className));
    this.lit = [[this.nodeShapes[node], "here"], ...taken.map((edge) => [this.edgeShapes.get(edge), "taken"])];
    if (chosen) this.lit.push([this.edgeShapes.get(chosen), "chosen"]);
    this.lit.forEach(([shape, className]) => shape.classList.add(className));

    const map = this.part(".map");
    const [frame, spot] = [map, this.nodeShapes[node]].map((part) => part.getBoundingClientRect());
    map.scrollBy((spot.left + spot.right - frame.left - frame.right) / 2, (spot.top + spot.bottom - frame.top - frame.bottom) / 2);
  }
}

/** Applies `move` to the walk of each of `moved`, and shows the outcome. */
function act(moved, move) {
  for (const pane of moved) {
    move(pane.walk);
    pane.show();
  }
  enableButtons(document.getElementById("all"), panes);
}

/** What `key` does to a walk, if anything. Up and down are left to scroll unless there is a branch. */
function moveFor(key) {
  const move = { ArrowRight: "forward", ArrowLeft: "back", Home: "first", End: "last" }[key];
  if (move) return (walk) => walk[move]();
  if (!panes.some((pane) => pane.walk.choices.length > 1)) return null;
  if (/^[1-9]$/.test(key)) return (walk) => walk.pick(Number(key) - 1);
  const offset = { ArrowUp: -1, ArrowDown: 1 }[key];
  return offset ? (walk) => walk.pickNeighbour(offset) : null;
}

const panes = data.panes.map((graph) => new Pane(graph));
document.querySelector("h1").textContent = document.title;
document.querySelector("main").classList.toggle("several", panes.length > 1);
document.querySelector("main").append(...panes.map((pane) => pane.root));
document.getElementById("branch-keys").hidden = panes.every((pane) => pane.walk.exits.every((exits) => exits.length < 2));
addButtons(document.getElementById("all"), panes);
act(panes, () => {});

document.addEventListener("keydown", (event) => {
  const move = event.altKey || event.ctrlKey || event.metaKey ? null : moveFor(event.key);
  if (!move) return;
  event.preventDefault();
  act(panes, move);
});
