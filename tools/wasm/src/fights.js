// @ts-check
// The commands of a fight: approaching, facing and throwing.
import { call, Handle, ids, LockstrideError, long, readPoint, real, some, struct, word, xy } from "./border.js";

/** @import { Point } from "./border.js" */
/** @typedef {{ agent: number } | { obstacle: number | bigint } | { zone: number } | { at: Point }} ApproachTarget */

/** The values of `LsTargetKind`. */
const [AGENT, OBSTACLE, ZONE, POINT] = [1, 2, 3, 4];

/** @param {ApproachTarget} target */
function writeTarget(target) {
  /** @param {number} kind @param {bigint} id @param {Point} at */
  const write = (kind, id, at = [0, 0]) => struct(xy(at), [Number(id & 0xffff_ffffn), Number(id >> 32n), kind, 0]);
  if (typeof some(target) === "object") {
    if ("agent" in target) return write(AGENT, BigInt(word(target.agent)));
    if ("obstacle" in target) return write(OBSTACLE, long(target.obstacle));
    if ("zone" in target) return write(ZONE, BigInt(word(target.zone)));
    if ("at" in target) return write(POINT, 0n, some(target.at));
  }
  throw new LockstrideError("bad-argument", "a target is { agent }, { obstacle }, { zone } or { at }");
}

/** @param {DataView} view @param {number} offset @returns {ApproachTarget | undefined} */
export function readTarget(view, offset) {
  const [id, kind] = [view.getBigUint64(offset + 16, true), view.getUint32(offset + 24, true)];
  if (kind === AGENT) return { agent: Number(id) };
  if (kind === OBSTACLE) return { obstacle: id };
  if (kind === ZONE) return { zone: Number(id) };
  return kind === POINT ? { at: readPoint(view, offset) } : undefined;
}

/** The part of `Commands` that is for fights. */
export class FightCommands extends Handle {
  /**
   * Orders agents to between `minRange` and `range` of a target, from edge to edge, with no wall between.
   * @param {ArrayLike<number>} agents
   * @param {ApproachTarget} target
   * @param {number} range
   * @param {number} [minRange]
   */
  approach(agents, target, range, minRange = 0) {
    call("ls_approach", this.handle, ...ids(agents), writeTarget(target), real(range), real(minRange));
  }

  /**
   * Has agents turn to face a direction as soon as they stand. They keep their order.
   * @param {ArrayLike<number>} agents
   * @param {Point} direction
   */
  face(agents, direction) {
    call("ls_face", this.handle, ...ids(agents), ...xy(direction));
  }

  /**
   * Orders agents to a point in formation, which turns to face a direction.
   * @param {ArrayLike<number>} agents
   * @param {Point} point
   * @param {Point} facing
   */
  formationFacing(agents, point, facing) {
    call("ls_formation_facing", this.handle, ...ids(agents), ...xy(point), ...xy(facing));
  }

  /**
   * Throws agents at a velocity divided by their mass. The throw fades by their friction.
   * @param {ArrayLike<number>} agents
   * @param {Point} velocity
   */
  impulse(agents, velocity) {
    call("ls_impulse", this.handle, ...ids(agents), ...xy(velocity));
  }

  /**
   * An impulse of `speed` away from a point, on every agent whose centre is within `radius` of it.
   * @param {Point} point
   * @param {number} radius
   * @param {number} speed
   */
  blast(point, radius, speed) {
    call("ls_blast", this.handle, ...xy(point), real(radius), real(speed));
  }
}
