// Mathematics, from the data of the page to elements. Text only ever becomes text nodes.
"use strict";

/**
 * @typedef {string | [string, Span[]]} Span Text, or a class and what is inside it.
 * @typedef {number[][]} Lines For each line, its indent and then the numbers of its atoms.
 * @typedef {[number, number][]} Runs Ranges of atoms, counted through all the lines.
 * @typedef {{text: string, lines: Lines, kind: string, name: string, why?: string}} Term
 * @typedef {{from: number, to: number, steps: number, rules: number[], gap?: [number, number],
 *   choice: Lines, taken: Runs, put: Runs}} Edge
 * @typedef {{mode: ?string, arrow: Lines, summary: string, notices: string[], nodes: Term[], edges: Edge[],
 *   map: string}} Graph
 * @typedef {{name: string, premises: Lines[], conclusion: Lines, errata: string[]}} Rule
 */

/**
 * The first element that `selector` picks. The page always has one.
 * @param {string} selector
 * @param {ParentNode} root
 */
function part(selector, root = document) {
  return /** @type {HTMLElement} */ (root.querySelector(selector));
}

/** @type {{provenance: string, legend: Lines, rules: Rule[], panes: Graph[], atoms: Span[][], widths: number[]}} */
const data = JSON.parse(part("#data").textContent);

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {Span} span
 * @returns {Node | string}
 */
function typeset(span) {
  if (typeof span === "string") return span;
  const [className, inside] = span;
  return element(className === "sup" || className === "sub" ? className : "span", className, ...inside.map(typeset));
}

/**
 * An element with `lines` in it, and the atoms in `runs` marked.
 * @param {Lines} lines
 * @param {Runs} runs
 */
function formula(lines, runs = []) {
  const whole = element("span", "math");
  let [count, widest] = [0, 1];
  for (const [indent, ...atoms] of lines) {
    const line = whole.appendChild(element("span", "line"));
    line.style.setProperty("--indent", String(indent));
    widest = Math.max(widest, atoms.reduce((ems, atom) => ems + data.widths[atom] / 100, indent));
    let parent = line;
    for (const atom of atoms) {
      const at = count++;
      if (!runs.some(([start, end]) => start <= at && at < end)) parent = line;
      else if (parent === line) parent = line.appendChild(element("mark", ""));
      parent.append(...data.atoms[atom].map(typeset));
    }
  }
  whole.style.setProperty("--ems", String(widest));
  return whole;
}
