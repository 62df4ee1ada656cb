// @ts-check
// The text round the stage. Names come from files, so they are only ever set as text.
import { BODY } from "./api.js";
import { css } from "./stage.js";

/** @import { Drawing, Frame } from "./api.js" */

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @param {string} id */
export const part = (id) => element(id, HTMLElement);

/** @param {string} tag @param {(string | Node)[]} children */
export function node(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** A button that looks like a link. @param {string} text @param {() => unknown} press */
export const link = (text, press) =>
  Object.assign(node("button", text), { type: "button", className: "link", onclick: press });

/** An entry of a key. @param {string} name @param {string} colour @param {"" | "area" | "line"} [shape] */
export function keyEntry(name, colour, shape = "") {
  const swatch = Object.assign(node("span"), { className: shape });
  swatch.style.background = colour;
  return node("li", swatch, name);
}

/** What each part was last filled from. @type {Map<string, string>} */
const filled = new Map();

/** Fills a part anew only if `data` has changed, so that it keeps its focus and takes clicks while the run plays. @param {string} id @param {unknown} data @param {() => Node[]} make */
export function refill(id, data, make) {
  if (filled.get(id) === JSON.stringify(data)) return;
  filled.set(id, JSON.stringify(data));
  part(id).replaceChildren(...make());
}

/** Adds a labelled box to a row. @param {string} row @param {"checkbox" | "radio"} type @param {string} label @param {(checked: boolean) => void} change */
export function addBox(row, type, label, change) {
  const box = Object.assign(document.createElement("input"), { type, name: row });
  box.addEventListener("change", () => change(box.checked));
  part(row).append(node("label", box, label));
  return box;
}

/** Shows a message until it is clicked, or takes it away. @param {unknown} message */
export function tell(message) {
  Object.assign(part("message"), {
    hidden: !message,
    textContent: message instanceof Error ? message.message : message,
  });
}

/** The most entries of each half of the key. */
const MOST_ENTRIES = 20;

/** @param {Frame} frame @param {number} tickRate */
export function showFrame(frame, tickRate) {
  part("counts").textContent = `${frame.count} agents at ${(frame.tick / tickRate).toFixed(1)} s`;
  part("hash").textContent = frame.hash;
  part("hash").dataset.tick = String(frame.tick);
  const strays = frame.recorded !== null && frame.recorded !== frame.hash;
  part("fidelity").textContent = strays ? `This is a replay. The log has ${frame.recorded}.` : "";
  part("branch").hidden = frame.branch === null;
  part("branch").children[0].textContent = `This run has branched: from tick ${frame.branch} on it is not the log's.`;
}

/** The key to the agents' colours, and to what is drawn. @param {Frame} frame @param {Drawing[]} drawings */
export function showKey(frame, drawings) {
  const used = new Set();
  for (let index = 0; index < frame.count; index++) used.add(frame.bodies[BODY * index + 6]);
  const bodies = frame.legend
    .filter((_, entry) => used.has(entry))
    .map(([name, colour]) => keyEntry(name, css(colour)));
  const named = new Map(drawings.toReversed().map((drawing) => [drawing.label ?? "", drawing]));
  named.delete("");
  const others = [...named]
    .reverse()
    .map(([name, { colour, width }]) => keyEntry(name, css(colour), width ? "line" : "area"));
  const cut = (/** @type {Node[]} */ all) =>
    all.length > MOST_ENTRIES
      ? [...all.slice(0, MOST_ENTRIES), node("li", `and ${all.length - MOST_ENTRIES} more`)]
      : all;
  part("legend").replaceChildren(...cut(bodies), ...cut(others));
}
