// Where the reader is in a graph.

/** @typedef {"first" | "back" | "forward" | "last"} Move */

/** A way through a graph from its start, which remembers the branch picked at each node. */
class Walk {
  /** @param {Graph} graph */
  constructor(graph) {
    /** @type {Edge[][]} */
    this.exits = graph.nodes.map(() => []);
    graph.edges.forEach((edge) => this.exits[edge.from].push(edge));
    /** @type {Edge[]} */
    this.taken = [];
    /** @type {Map<number, Edge>} */
    this.picked = new Map();
  }

  get node() {
    return this.taken.at(-1)?.to ?? 0;
  }

  get steps() {
    return this.taken.reduce((steps, edge) => steps + edge.steps, 0);
  }

  get choices() {
    return this.exits[this.node];
  }

  /** @returns {Edge | undefined} */
  get chosen() {
    return this.picked.get(this.node) ?? this.choices[0];
  }

  /** @param {Move} move */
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

  /** @param {number} index */
  pick(index) {
    if (this.choices[index]) this.picked.set(this.node, this.choices[index]);
  }

  /** @param {number} offset */
  pickNeighbour(offset) {
    const count = this.choices.length;
    if (this.chosen) this.pick((this.choices.indexOf(this.chosen) + offset + count) % count);
  }

  /**
   * Goes back to `target` if the walk has passed it, or else on to it, or else to it from the start.
   * @param {number} target
   */
  goTo(target) {
    if (target === this.node) return;
    const passed = this.taken.findLastIndex((edge) => edge.from === target);
    if (passed >= 0) {
      this.taken.length = passed;
      return;
    }
    const onward = this.shortestWay(this.node, target);
    this.taken = onward ? this.taken.concat(onward) : (this.shortestWay(0, target) ?? []);
    this.taken.forEach((edge) => this.picked.set(edge.from, edge));
  }

  /**
   * @param {number} source
   * @param {number} target
   */
  shortestWay(source, target) {
    /** @type {Map<number, ?Edge>} */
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
