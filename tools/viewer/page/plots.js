// @ts-check
// The marks on the timeline, and the two small plots.
import { element, keyEntry, refill } from "./panels.js";
import { prepare } from "./stage.js";

/** @import { Timeline } from "./api.js" */

/** Each kind's colour, its row, and its words. @type {Record<string, [string, number, string]>} */
const MARKS = {
  command: ["#0072b2", 0, "commands"],
  spawn: ["#009e73", 1, "spawns"],
  group: ["#7846a0", 1, "changes of group"],
  panic: ["#e69f00", 2, "panic and falls"],
  trouble: ["#c82846", 2, "refusals and lost ways"],
};

/** @param {Timeline} timeline @param {number} first @param {number} last */
export function plot({ marks, arrivals, phases }, first, last) {
  const [strip, curve, bars] = ["marks", "arrivals", "phases"].map((id) => element(id, HTMLCanvasElement));
  const along = (/** @type {number} */ tick) => (tick - first) / Math.max(last - first, 1);
  let pen = prepare(strip);
  refill("mark-key", MARKS, () => Object.values(MARKS).map(([colour, , words]) => keyEntry(words, colour, "area")));
  for (const [tick, kind] of marks) {
    pen.fillStyle = MARKS[kind][0];
    pen.fillRect(along(tick) * strip.clientWidth - 1, 5 * MARKS[kind][1], 2, 5);
  }

  pen = prepare(curve);
  const most = Math.max(1, ...arrivals.map(([, count]) => count));
  pen.fillStyle = pen.strokeStyle = "#0072b2";
  pen.lineWidth = 1.5;
  pen.fillText(`${most} agents`, 0, 10);
  pen.beginPath();
  for (const [tick, count] of arrivals)
    pen.lineTo(along(tick) * curve.clientWidth, 1 + (1 - count / most) * (curve.clientHeight - 2));
  pen.stroke();

  pen = prepare(bars);
  const longest = Math.max(1e-3, ...phases.map(([, milliseconds]) => milliseconds));
  for (const [row, [name, milliseconds]] of phases.entries()) {
    pen.fillStyle = "#22262e";
    pen.fillText(name, 0, 14 * row + 10);
    pen.fillText(milliseconds.toFixed(3), 74, 14 * row + 10);
    pen.fillStyle = "#0072b2";
    pen.fillRect(120, 14 * row + 2, ((bars.clientWidth - 120) * milliseconds) / longest, 9);
  }
}
