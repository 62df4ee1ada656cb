// @ts-check
// Reads the structs that a world hands back. lockstride.h has their layouts.
import { NONE, readPoint } from "./border.js";
import { readTarget } from "./fights.js";

const STATES = /** @type {const} */ (["idle", "moving", "waiting", "arrived", "unreachable", "fallen", "on-link"]);
const KINDS = /** @type {const} */ ([
  "spawned",
  "arrived",
  "passed-waypoint",
  "left",
  "removed",
  "unreachable",
  "relocated",
  "entered-zone",
  "left-zone",
  "fell",
  "rose",
  "panicked",
  "calmed",
  "entered-situation",
  "left-situation",
  "changed-group",
  "new-leader",
  "refused",
  "other",
  "blocked",
  "in-range",
  "out-of-range",
  "target-gone",
  "entered-link",
  "left-link",
]);
const ORDERS = /** @type {const} */ ([
  "stop",
  "hold",
  "drive",
  "move-to-point",
  "move-to-zones",
  "formation",
  "follow",
  "approach",
  "other",
]);
export const AGENT_BYTES = 104;
export const ORDER_BYTES = 104;
export const RECEIPT_BYTES = 24;

/** @param {number} id */
export const unlessNone = (id) => (id === NONE ? undefined : id);

/** @param {DataView} view */
export function readAgent(view) {
  const [radius, speed, panic] = [48, 56, 64].map((offset) => view.getFloat64(offset, true));
  const [id, profile, state, action, group, band] = [80, 84, 88, 92, 96, 100].map((offset) =>
    view.getUint32(offset, true),
  );
  const [position, velocity, facing] = [0, 16, 32].map((offset) => readPoint(view, offset));
  const tag = view.getBigUint64(72, true);
  return {
    id,
    tag,
    profile,
    position,
    velocity,
    facing,
    radius,
    speed,
    panic,
    band,
    state: STATES[state],
    action: unlessNone(action),
    group: unlessNone(group),
  };
}

/** @param {DataView} view */
export function readEvent(view) {
  const [kind, agent, subject, sequence] = [8, 12, 16, 20].map((offset) => view.getUint32(offset, true));
  return {
    kind: KINDS[kind],
    agent: unlessNone(agent),
    subject: unlessNone(subject),
    sequence,
    tag: view.getBigUint64(0, true),
  };
}

/** @param {DataView} view */
export function readOrder(view) {
  const [kind, leader] = [64, 68].map((offset) => view.getUint32(offset, true));
  const [leave, patrol, suspended, onTour] = [72, 76, 80, 84].map((offset) => view.getUint32(offset, true) !== 0);
  const [range, minRange] = [48, 56].map((offset) => view.getFloat64(offset, true));
  return {
    kind: ORDERS[kind],
    point: readPoint(view),
    leader: unlessNone(leader),
    target: readTarget(view, 16),
    range,
    minRange,
    leave,
    patrol,
    suspended,
    onTour,
  };
}

/** @param {DataView} view */
export function readReceipt(view) {
  const [first, count, player, sequence, index] = [0, 4, 8, 12, 16].map((offset) => view.getUint32(offset, true));
  return { first, count, player, sequence, index, scheduled: view.getUint32(20, true) !== 0 };
}

/** @typedef {ReturnType<typeof readOrder> & { zones: Uint32Array }} Order */
/** @typedef {ReturnType<typeof readAgent>} Agent */
/** The agents that one command has spawned. Its index is in the step's list, or if it is `scheduled` in the scenario's schedule. @typedef {ReturnType<typeof readReceipt>} SpawnReceipt */
/** Its subject is the zone, the situation, the group, the link or the blocker; or the player whose command was refused. @typedef {ReturnType<typeof readEvent>} WorldEvent */
