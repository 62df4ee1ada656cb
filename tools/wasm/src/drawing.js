// @ts-check
// Lines and cells for debug drawing.
import { each, LockstrideError, list, readPoint, word } from "./border.js";

/** @import { Argument, Point } from "./border.js" */

const OVERLAYS = /** @type {const} */ ([
  "mesh",
  "roadmap",
  "ground",
  "obstacles",
  "zones",
  "doors",
  "links",
  "rooms",
  "portals",
  "crowds",
]);

/** @typedef {(typeof OVERLAYS)[number]} Overlay */
/** `item` is the id or the index of what the line belongs to. @typedef {{ from: Point, to: Point, item: bigint }} Line */

/** For a function that gives lines. @param {string} name @param {Argument[]} values @returns {Line[]} */
export const getLines = (name, ...values) =>
  each(list(name, 40, ...values), 40, (view) => ({
    from: readPoint(view),
    to: readPoint(view, 16),
    item: view.getBigUint64(32, true),
  }));

/** @param {number} world @param {Overlay} overlay @param {number} profile */
export function getOverlay(world, overlay, profile) {
  if (!OVERLAYS.includes(overlay)) throw new LockstrideError("bad-argument", `there is no overlay ${overlay}`);
  return getLines("ls_world_lines", world, OVERLAYS.indexOf(overlay), word(profile));
}

/** @param {number} world */
export const getGrid = (world) =>
  each(list("ls_world_grid", 56, world), 56, (view) => ({
    corner: readPoint(view),
    preferredVelocity: readPoint(view, 16),
    size: view.getFloat64(32, true),
    density: view.getFloat64(40, true),
    members: view.getUint32(48, true),
  }));
