// @ts-check
// The marks on the timeline, and the two small plots.
import { element } from "./panels.js";
import { prepare } from "./stage.js";

/** @import { Timeline } from "./api.js" */

/** Each kind's colour, and its row. @type {Record<string, [string, number]>} */
const MARKS = {
  command: ["#0072b2", 0],
  spawn: ["#009e73", 1],
  group: ["#7846a0", 1],
  panic: ["#e69f00", 2],
  trouble: ["#c82846", 2],
};

/** @param {Timeline} timeline @param {number} first @param {number} last */
export function plot({ marks, arrivals, phases }, first, last) {
  const [strip, curve, bars] = ["marks", "arrivals", "phases"].map((id) => element(id, HTMLCanvasElement));
  const along = (/** @type {number} */ tick) => (tick - first) / Math.max(last - first, 1);
  let pen = prepare(strip);
  strip.title = "Blue: commands. Green: spawns. Purple: groups. Amber: panic and falls. Red: refusals and lost ways.";
  for (const [tick, kind] of marks) {
    pen.fillStyle = MARKS[kind][0];
    pen.fillRect(along(tick) * strip.clientWidth - 1, 5 * MARKS[kind][1], 2, 5);
  }

  pen = prepare(curve);
  const most = Math.max(1, ...arrivals.map(([, count]) => count));
  pen.fillStyle = pen.strokeStyle = "#0072b2";
  pen.lineWidth = 1.5;
  pen.fillText(String(most), 0, 10);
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
