// Loads a page in a frame, acts on it as a reader would, and writes what is seen into an <output>.
// The actions are `key NAME`, `click SELECTOR`, `node NUMBER`, `wheel PIXELS` and `drag`.
"use strict";

/** @type {{page: string, width: number, height: number, actions: string[]}} */
const setup = JSON.parse(document.scripts[0].text);
const frame = document.createElement("iframe");
/** @type {string[]} */
const errors = [];

/** @param {string} selector */
function all(selector) {
  return [...(frame.contentDocument?.querySelectorAll(selector) ?? [])];
}

/** @param {string} selector */
function boxOf(selector) {
  return all(selector)[0].getBoundingClientRect();
}

/** @param {string} action */
function perform(action) {
  const [verb, ...words] = action.split(" ");
  const [what, map, { x, y }] = [words.join(" "), all(".map svg")[0], boxOf(".map")];
  const at = (/** @type {number} */ offset) => ({ bubbles: true, cancelable: true, clientX: x + offset, clientY: y + 50 });
  const click = (/** @type {Element} */ target) => target.dispatchEvent(new MouseEvent("click", at(0)));
  if (verb === "key") all("body")[0].dispatchEvent(new KeyboardEvent("keydown", { key: what, bubbles: true }));
  if (verb === "click") click(all(what)[0]);
  if (verb === "node") click(all(".node")[Number(what)]);
  if (verb === "wheel") map.dispatchEvent(new WheelEvent("wheel", { ...at(50), deltaY: Number(what) }));
  if (verb === "drag") {
    map.dispatchEvent(new PointerEvent("pointerdown", at(50)));
    map.dispatchEvent(new PointerEvent("pointermove", at(120)));
    map.dispatchEvent(new PointerEvent("pointerup", at(120)));
    // A drag that ends on a node is no click on it.
    click(all(".node")[1]);
  }
}

/** @param {Element} shape */
function isInSight(shape) {
  const [box, map] = [shape.getBoundingClientRect(), boxOf(".map")];
  const isInMap = box.left >= map.left && box.right <= map.right && box.top >= map.top && box.bottom <= map.bottom;
  return isInMap && box.right <= setup.width && box.bottom <= setup.height;
}

/** What the first pane shows. */
function see() {
  const own = (/** @type {string} */ selector) => all(`.pane:first-child ${selector}`);
  const texts = (/** @type {string} */ selector) => own(selector).map((part) => part.textContent);
  const [above, base] = [".current .above", ".current .base"].map((selector) => own(selector)[0]?.getBoundingClientRect());
  const overflows = (/** @type {Element} */ part) =>
    part.scrollWidth > part.clientWidth + 1 || part.getBoundingClientRect().right > setup.width;
  return {
    errors: [...errors],
    node: own(".node").indexOf(own(".here")[0]),
    term: texts(".current").join(""),
    marked: texts(".current mark").join(""),
    superscripts: texts(".current sup"),
    choices: texts(".choices button"),
    annotationIsOverArrow: above && above.top < base.top && above.left <= base.left && base.right <= above.right,
    nodeWidth: boxOf(".node").width,
    nodeLeft: boxOf(".node").left,
    successorsInSight: own(":is(.here, .successor)").every(isInSight),
    allInSight: own(".node").every(isInSight),
    overflowing: all("html, main, header, nav, .stage, .term").filter(overflows).map((part) => `${part.tagName}.${part.className}`),
    images: all("img").length,
  };
}

frame.style.cssText = `width: ${setup.width}px; height: ${setup.height}px; border: 0`;
frame.srcdoc = setup.page;
frame.onload = () => {
  frame.contentWindow?.addEventListener("error", (event) => errors.push(event.message));
  const sights = [see()];
  for (const action of setup.actions) {
    perform(action);
    sights.push(see());
  }
  const escaped = JSON.stringify(sights).replace(/[<>&]/g, (sign) => `\\u00${sign.charCodeAt(0).toString(16)}`);
  document.body.replaceChildren(Object.assign(document.createElement("output"), { textContent: escaped }));
};
document.body.append(frame);
