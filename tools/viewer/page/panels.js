// @ts-check
// The text round the stage. Names come from files, so they are only ever set as text.
import { BODY } from "./api.js";
import { css } from "./stage.js";

/** @import { Agent, Frame } from "./api.js" */

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @param {string} id */
export const part = (id) => element(id, HTMLElement);

/** @param {string} tag @param {(string | Node)[]} children */
function node(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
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

/** @param {Frame} frame @param {number} tickRate */
export function showFrame(frame, tickRate) {
  part("counts").textContent = `${frame.count} agents at ${(frame.tick / tickRate).toFixed(1)} s`;
  part("hash").textContent = frame.hash;
  part("hash").dataset.tick = String(frame.tick);
  const strays = frame.recorded !== null && frame.recorded !== frame.hash;
  part("fidelity").textContent = strays ? `This is a replay. The log has ${frame.recorded}.` : "";
  const used = new Set();
  for (let index = 0; index < frame.count; index++) used.add(frame.bodies[BODY * index + 6]);
  const entries = frame.legend.filter((_, entry) => used.has(entry)).slice(0, 12);
  part("legend").replaceChildren(
    ...entries.map(([name, colour]) => {
      const swatch = node("span");
      swatch.style.background = css(colour);
      return node("li", swatch, name);
    }),
  );
}

/** @param {number | undefined} id @param {Agent | null} agent */
export function showAgent(id, agent) {
  const list = (/** @type {string} */ target, /** @type {(string | null)[][]} */ rows) =>
    part(target).replaceChildren(
      ...rows.flatMap(([name, value]) => (name && value ? [node("dt", name), node("dd", value)] : [])),
    );
  part("inspector").hidden = id === undefined;
  part("agent").textContent = agent ? `Agent ${id}` : `Agent ${id} is not in the world`;
  list("fields", agent?.fields ?? []);
  if (!agent) return list("summary", []);
  const likely = agent.choices
    .toSorted((a, b) => b[1] - a[1])
    .map(([name, share]) => [`→ ${name}`, share ? `${(100 * share).toFixed(1)}%` : "vetoed"]);
  list("summary", [
    ["profile", agent.profile],
    ...agent.fields.filter(([name]) => ["state", "position", "order"].includes(name)),
    ["group", agent.group],
    ["neighbours", agent.neighbours.map(([other]) => other).join(", ")],
    ["situations", agent.situations.join(", ")],
    ["action", agent.action],
    ...likely,
  ]);
}
