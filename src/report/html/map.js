// The map of a graph, which zooms and pans.

/** @typedef {{left: number, top: number, right: number, bottom: number}} Box In the units of the picture. */

/** The room that is kept around what must be in sight, in pixels. */
const MAP_MARGIN = 14;
/** Pixels to a unit of the picture: the most there are at first, and the fewest that can still be read. */
const MAP_SCALE = { first: 1.1, legible: 0.6, most: 6 };
/** A pointer that moves further than this many pixels drags, and does not click. */
const DRAG = 4;

/** @param {SVGGraphicsElement[]} shapes */
function boxAround(shapes) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const { x, y, width, height } of shapes.map((shape) => shape.getBBox())) {
    box.left = Math.min(box.left, x);
    box.top = Math.min(box.top, y);
    box.right = Math.max(box.right, x + width);
    box.bottom = Math.max(box.bottom, y + height);
  }
  return box;
}

class GraphMap {
  /**
   * @param {HTMLElement} frame
   * @param {Graph} graph
   * @param {(node: number) => void} goTo
   */
  constructor(frame, graph, goTo) {
    this.frame = frame;
    const parsed = new DOMParser().parseFromString(graph.map, "image/svg+xml");
    this.picture = frame.appendChild(/** @type {SVGSVGElement} */ (parsed.querySelector("svg")));
    const { x, y, width, height } = this.picture.viewBox.baseVal;
    this.whole = { left: x, top: y, right: x + width, bottom: y + height };
    /** The point of the picture that is in the middle of the frame. */
    this.centre = { x: x + width / 2, y };
    this.scale = 1;
    /** The scale that the reader chose. @type {?number} */
    this.chosenScale = null;
    /** The shapes that are kept in sight. @type {SVGGraphicsElement[]} */
    this.wanted = [];
    /** @type {[Element, string][]} */
    this.lit = [];
    this.nodes = /** @type {SVGGElement[]} */ ([...this.picture.querySelectorAll(".node")]);
    const edges = /** @type {SVGGElement[]} */ ([...this.picture.querySelectorAll(".edge")]);
    this.edges = new Map(edges.map((shape, at) => [graph.edges[at], shape]));
    this.nodes.forEach((shape, node) => {
      shape.appendChild(document.createElementNS(this.picture.namespaceURI, "title")).textContent = graph.nodes[node].text;
      shape.onclick = () => goTo(node);
    });
    part(".zoom-in", frame).onclick = () => this.zoom(1.5);
    part(".zoom-out", frame).onclick = () => this.zoom(1 / 1.5);
    part(".fit", frame).onclick = () => this.fit();
    this.followPointers();
    new ResizeObserver(() => this.reveal()).observe(frame);
  }

  /** The wheel and two fingers zoom, and one pointer drags. */
  followPointers() {
    /** Where each pointer that is down was last. @type {Map<number, PointerEvent>} */
    const pointers = new Map();
    let travelled = 0;
    const onWheel = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event);
    };
    this.picture.addEventListener("wheel", onWheel, { passive: false });
    this.picture.addEventListener("pointerdown", (event) => {
      travelled = pointers.size ? travelled : 0;
      pointers.set(event.pointerId, event);
    });
    window.addEventListener("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      const [across, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
      travelled += Math.hypot(across, down);
      const other = [...pointers.values()].find((pointer) => pointer !== event);
      if (other) {
        const apart = (/** @type {PointerEvent} */ it) => Math.hypot(it.clientX - other.clientX, it.clientY - other.clientY) || 1;
        this.zoom(apart(event) / apart(last), other);
      } else {
        this.look(this.centre.x - across / this.scale, this.centre.y - down / this.scale, this.scale);
      }
    });
    for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
      window.addEventListener(type, (event) => pointers.delete(event.pointerId));
    }
    this.picture.addEventListener("click", (event) => travelled > DRAG && event.stopPropagation(), true);
  }

  /**
   * The largest scale at which all of `box` is in the frame.
   * @param {Box} box
   */
  scaleFor(box) {
    const [width, height] = [this.frame.clientWidth, this.frame.clientHeight].map((side) => Math.max(side - 2 * MAP_MARGIN, 1));
    return Math.min(width / (box.right - box.left), height / (box.bottom - box.top));
  }

  /**
   * Puts the point `x`, `y` in the middle of the frame. The middle never leaves the picture.
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  look(x, y, scale) {
    const { left, top, right, bottom } = this.whole;
    this.centre = { x: Math.min(Math.max(x, left), right), y: Math.min(Math.max(y, top), bottom) };
    this.scale = scale;
    const [width, height] = [this.frame.clientWidth / scale, this.frame.clientHeight / scale];
    this.picture.setAttribute("viewBox", `${this.centre.x - width / 2} ${this.centre.y - height / 2} ${width} ${height}`);
  }

  /**
   * Zooms by `factor`. What is under `pointer` stays there; without one, the current node stays in sight.
   * @param {number} factor
   * @param {MouseEvent} [pointer]
   */
  zoom(factor, pointer) {
    const least = Math.min(this.scaleFor(this.whole), MAP_SCALE.legible);
    const scale = (this.chosenScale = Math.min(Math.max(this.scale * factor, least), MAP_SCALE.most));
    const frame = this.frame.getBoundingClientRect();
    const here = boxAround(this.wanted.slice(0, 1));
    const [across, down] = pointer
      ? [pointer.clientX - frame.left - frame.width / 2, pointer.clientY - frame.top - frame.height / 2]
      : [((here.left + here.right) / 2 - this.centre.x) * this.scale, ((here.top + here.bottom) / 2 - this.centre.y) * this.scale];
    const shift = 1 / this.scale - 1 / scale;
    this.look(this.centre.x + across * shift, this.centre.y + down * shift, scale);
  }

  fit() {
    const { left, top, right, bottom } = this.whole;
    this.chosenScale = Math.min(this.scaleFor(this.whole), MAP_SCALE.most);
    this.look((left + right) / 2, (top + bottom) / 2, this.chosenScale);
  }

  /** Brings the current node and its successors into sight, zooming out if it must. */
  reveal() {
    if (!this.wanted.length || !this.frame.clientWidth || !this.frame.clientHeight) return;
    const [box, fitting] = [boxAround(this.wanted), this.scaleFor(this.whole)];
    const usual = this.chosenScale ?? (fitting < MAP_SCALE.legible ? 1 : Math.min(fitting, MAP_SCALE.first));
    const scale = Math.min(usual, this.scaleFor(box));
    /** @type {(side: number, from: "left" | "top", to: "right" | "bottom") => number} */
    const middle = (side, from, to) => {
      const [half, whole] = [(side / 2 - MAP_MARGIN) / scale, this.whole];
      if (whole[to] - whole[from] <= 2 * half + 0.01) return (whole[from] + whole[to]) / 2;
      return Math.min(Math.max((box[from] + box[to]) / 2, whole[from] + half), whole[to] - half);
    };
    this.look(middle(this.frame.clientWidth, "left", "right"), middle(this.frame.clientHeight, "top", "bottom"), scale);
  }

  /**
   * Lights the way that `walk` has come, and shows where it can go.
   * @param {Walk} walk
   */
  show({ node, taken, chosen, choices }) {
    const shapeOf = (/** @type {Edge} */ edge) => /** @type {SVGGElement} */ (this.edges.get(edge));
    this.lit.forEach(([shape, className]) => shape.classList.remove(className));
    this.lit = [[this.nodes[node], "here"]];
    taken.forEach((edge) => this.lit.push([shapeOf(edge), "taken"]));
    choices.forEach((edge) => this.lit.push([this.nodes[edge.to], "successor"]));
    if (chosen) this.lit.push([shapeOf(chosen), "chosen"]);
    this.lit.forEach(([shape, className]) => shape.classList.add(className));
    this.wanted = [this.nodes[node], ...choices.flatMap((edge) => [this.nodes[edge.to], shapeOf(edge)])];
    this.reveal();
  }
}
