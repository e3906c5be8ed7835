// The panes of the page, and its buttons and keys.

/** @param {string} template */
function instantiate(template) {
  return /** @type {DocumentFragment} */ (/** @type {HTMLTemplateElement} */ (part(template)).content.cloneNode(true));
}

/** @param {Edge} edge */
function firedRule(edge) {
  return data.rules[edge.rules[edge.rules.length - 1]];
}

/**
 * The rules of `edge`, outermost first, with the innermost in bold.
 * @param {Edge} edge
 */
function chain(edge) {
  if (!edge.rules.length) return [`(${edge.steps} more, which this page leaves out)`];
  const outer = edge.rules.slice(0, -1).map((rule) => data.rules[rule].name);
  if (edge.gap) outer.splice(edge.gap[0], 0, `(${edge.gap[1]} more)`);
  return [
    edge.steps > 1 ? `${edge.steps} steps, first ` : "",
    ...outer.flatMap((name) => [`${name}/`, element("wbr", "")]),
    element("b", "", firedRule(edge).name),
  ];
}

/**
 * @param {number} rule
 * @param {string} className
 */
function inference(rule, className) {
  const { name, premises, conclusion, errata } = data.rules[rule];
  const above = element("div", "premises", ...premises.map((premise) => formula(premise)));
  return element(
    "div",
    `rule ${className}`,
    element("div", "inference", above, element("div", "conclusion", formula(conclusion))),
    element("span", "name", name),
    element("span", "errata", errata.length ? `as corrected by ${errata.join(", ")}` : ""),
  );
}

/**
 * The statement of the rule that fires on `edge`, then those of the rules that lead to the redex.
 * @param {Edge} edge
 */
function statements(edge) {
  const [fired, ...around] = new Set([...edge.rules].reverse());
  if (fired === undefined) return [];
  const caption = (/** @type {string} */ text) => element("p", "caption", text);
  const outer = around.length ? [caption("The rules that lead to it, from the inside out"), ...around.map((rule) => inference(rule, ""))] : [];
  return [caption(edge.steps > 1 ? "The rule that fires first" : "The rule that fires"), inference(fired, "fired"), ...outer];
}

/** @param {Term} node */
function ending(node) {
  if (node.kind === "reducible") return "";
  if (node.kind === "frontier") return "A limit left out steps from here.";
  return node.why ? `Stuck: ${node.why}` : `The run ends here: ${node.name}.`;
}

/**
 * The buttons of `nav`, each with the move that it makes.
 * @param {HTMLElement} nav
 */
function moves(nav) {
  return [...nav.querySelectorAll("button")].map((button) => ({ button, move: /** @type {Move} */ (button.dataset.move) }));
}

/**
 * Fills `nav` with buttons that move each of `moved`.
 * @param {HTMLElement} nav
 * @param {Pane[]} moved
 */
function addButtons(nav, moved) {
  nav.append(instantiate("#buttons"));
  for (const { button, move } of moves(nav)) button.onclick = () => act(moved, (walk) => walk[move]());
}

/**
 * @param {HTMLElement} nav
 * @param {Pane[]} moved
 */
function enableButtons(nav, moved) {
  for (const { button, move } of moves(nav)) button.disabled = !moved.some((pane) => pane.walk.can(move));
}

/** One graph or trace on the page. */
class Pane {
  /** @param {Graph} graph */
  constructor(graph) {
    this.graph = graph;
    this.walk = new Walk(graph);
    this.root = part("main").appendChild(part(".pane", instantiate("#pane")));
    this.part("h2").textContent = graph.mode ?? "";
    this.part(".summary").textContent = graph.summary;
    this.part(".notices").append(...graph.notices.map((notice) => element("p", "", notice)));
    this.part(".next").onclick = () => getSelection()?.isCollapsed && act([this], (walk) => walk.forward());
    addButtons(this.part("nav"), [this]);
    this.map = new GraphMap(this.part(".map"), graph, (node) => act([this], (walk) => walk.goTo(node)));
  }

  /** @param {string} selector */
  part(selector) {
    return part(selector, this.root);
  }

  show() {
    const { node, steps, chosen } = this.walk;
    const here = this.graph.nodes[node];
    const arrival = this.walk.taken.at(-1);
    const by = arrival?.steps === 1 && arrival.rules.length ? `, reached by ${firedRule(arrival).name}` : "";
    this.part(".place").textContent = steps ? `After step ${steps}${by}` : "The start";
    this.part(".current").className = `term current ${here.kind}`;
    this.part(".current").replaceChildren(formula(here.lines, chosen?.taken));
    this.part(".ending").textContent = ending(here);
    this.showChoices();
    this.part(".step").hidden = !chosen;
    if (chosen) {
      this.part(".chain").replaceChildren(formula(this.graph.arrow), ...chain(chosen));
      this.part(".next").replaceChildren(formula(this.graph.nodes[chosen.to].lines, chosen.put));
      this.part(".rules").replaceChildren(...statements(chosen));
    }
    enableButtons(this.part("nav"), [this]);
    this.map.show(this.walk);
  }

  showChoices() {
    const { choices, chosen } = this.walk;
    const buttons = choices.map((edge, index) => {
      const made = element("button", "", `${index + 1}. ${firedRule(edge)?.name} `, formula(edge.choice));
      made.setAttribute("aria-pressed", String(edge === chosen));
      made.onclick = () => act([this], (walk) => walk.pick(index));
      return made;
    });
    this.part(".choices").replaceChildren(...(choices.length > 1 ? buttons : []));
  }
}

/**
 * Applies `move` to the walk of each of `moved`, and shows the outcome.
 * @param {Pane[]} moved
 * @param {(walk: Walk) => void} move
 */
function act(moved, move) {
  for (const pane of moved) {
    move(pane.walk);
    pane.show();
  }
  enableButtons(part("#all"), panes);
}

/**
 * What `key` does, if anything. Up and down are left to scroll unless there is a branch.
 * @param {string} key
 */
function actionFor(key) {
  /** @type {Record<string, Move>} */
  const moveKeys = { ArrowRight: "forward", ArrowLeft: "back", Home: "first", End: "last" };
  if (moveKeys[key]) return () => act(panes, (walk) => walk[moveKeys[key]]());
  const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[key];
  if (factor || key === "0") return () => panes.forEach(({ map }) => (factor ? map.zoom(factor) : map.fit()));
  if (!panes.some((pane) => pane.walk.choices.length > 1)) return null;
  if (/^[1-9]$/.test(key)) return () => act(panes, (walk) => walk.pick(Number(key) - 1));
  const offset = { ArrowUp: -1, ArrowDown: 1 }[key];
  return offset ? () => act(panes, (walk) => walk.pickNeighbour(offset)) : null;
}

part("h1").textContent = document.title;
part("#provenance").textContent = data.provenance;
part("#legend").append(formula(data.legend));
part("#legend").hidden = !data.legend.length;
part("main").classList.toggle("several", data.panes.length > 1);
const panes = data.panes.map((graph) => new Pane(graph));
part("#branch-keys").hidden = panes.every((pane) => pane.walk.exits.every((exits) => exits.length < 2));
addButtons(part("#all"), panes);
act(panes, () => {});

document.addEventListener("keydown", (event) => {
  const action = event.altKey || event.ctrlKey || event.metaKey ? null : actionFor(event.key);
  if (!action) return;
  event.preventDefault();
  action();
});
