// @ts-check
// The list of acts, and the switches.
import { element, link, node, part, refill } from "./panels.js";

/** @import { Acts, Change, Frame, Lists } from "./api.js" */

/** @param {Acts} acts @param {(change: Change) => unknown} change @param {(tick: number) => void} go */
export function showActs({ steps, canUndo, canRedo }, change, go) {
  element("undo", HTMLButtonElement).disabled = !canUndo;
  element("redo", HTMLButtonElement).disabled = !canRedo;
  refill("acts", steps, () =>
    steps.toReversed().map(([id, tick, words]) =>
      node(
        "li",
        link(`${tick}: ${words}`, () => go(tick)),
        link("delete", () => change({ delete: id })),
      ),
    ),
  );
}

/** @param {Lists["switches"]} switches @param {Frame} frame @param {(change: Change) => unknown} change */
export function showSwitches(switches, frame, change) {
  refill(
    "switches",
    switches.map(([kind, name]) => [kind, name]),
    () =>
      switches.map(([kind, name]) => {
        const box = Object.assign(document.createElement("input"), { type: "checkbox" });
        box.addEventListener("change", () => change({ add: [{ switch: { kind, name, on: box.checked } }] }));
        return node("label", box, `${kind} ${name}`);
      }),
  );
  // Signals come first, and may change with no command.
  for (const [index, box] of [...part("switches").querySelectorAll("input")].entries())
    box.checked = switches[index][0] === "signal" ? frame.signals[index] : switches[index][2];
}
