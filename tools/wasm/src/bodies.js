// @ts-check
import { get, list, maybe, NONE, readPoint, real, struct, word, xy } from "./border.js";
import { AGENT_BYTES, readAgent } from "./records.js";

/** @import { Argument, Handle, Point } from "./border.js" */

/** Every agent, even one that is on no layer. */
const ALL_LAYERS = 0xffff_ffff;
const HIT_BYTES = AGENT_BYTES + 40;

/** Bit operators give signed numbers, so `1 << 31` and `~RED` are negative. @param {number} layers */
const mask = (layers) => word(Number.isInteger(layers) && (layers | 0) === layers ? layers >>> 0 : layers);

/** @param {DataView} view */
const readHit = (view) => ({
  agent: readAgent(view),
  point: readPoint(view, AGENT_BYTES),
  normal: readPoint(view, AGENT_BYTES + 16),
  distance: view.getFloat64(AGENT_BYTES + 32, true),
});

/** Its point is where the end of the ray, or the centre of the disc, is at the touch. @typedef {ReturnType<typeof readHit>} BodyHit */

/**
 * The agents of a world by position, perhaps only some of them. Each query sees the world as it is then.
 * Distances are between centres, except in a cast. Walls hide nobody. Of two agents at one distance, the lower id
 * comes first.
 */
export class Bodies {
  #world;
  #layers;
  #except;
  #floor;

  /** @param {Handle} world */
  constructor(world, layers = ALL_LAYERS, except = NONE, floor = NONE) {
    this.#world = world;
    this.#layers = layers;
    this.#except = except;
    this.#floor = floor;
  }

  /** The first arguments of every query. */
  #filter() {
    return [this.#world.handle, struct([], [this.#layers, this.#except, this.#floor, 0])];
  }

  /** @param {string} name @param {Argument[]} values */
  #ids(name, ...values) {
    return new Uint32Array(list(name, 4, ...this.#filter(), ...values).buffer);
  }

  /**
   * Only the agents whose profile is on one of `layers`, a bit each. This replaces earlier layers.
   * @param {number} layers
   */
  onLayers(layers) {
    return new Bodies(this.#world, mask(layers), this.#except, this.#floor);
  }

  /**
   * All but one agent, such as the one who asks. This replaces an earlier exception.
   * @param {number} agent
   */
  except(agent) {
    return new Bodies(this.#world, this.#layers, word(agent), this.#floor);
  }

  /**
   * Only the agents on one floor or ramp. This replaces an earlier one.
   * @param {number} floor
   */
  onFloor(floor) {
    return new Bodies(this.#world, this.#layers, this.#except, word(floor));
  }

  /**
   * The agent nearest a point, if one is within `range`.
   * @param {Point} point
   * @param {number} [range]
   */
  nearest(point, range = Infinity) {
    return maybe(() => readAgent(get("ls_bodies_nearest", AGENT_BYTES, ...this.#filter(), ...xy(point), real(range))));
  }

  /**
   * The ids of up to `k` agents within `range` of a point, the nearest first.
   * @param {Point} point
   * @param {number} k
   * @param {number} [range]
   */
  kNearest(point, k, range = Infinity) {
    return this.#ids("ls_bodies_k_nearest", ...xy(point), word(k), real(range));
  }

  /**
   * Pairs each agent on one of the layers `seekers` with the nearest other among these bodies, by rising id of the
   * seeker. A seeker with none within `range` is left out. This is much quicker than asking for each.
   * @param {number} seekers
   * @param {number} [range]
   * @returns {[seeker: number, nearest: number][]}
   */
  nearestToEach(seekers, range = Infinity) {
    const bytes = list("ls_bodies_nearest_to_each", 8, ...this.#filter(), mask(seekers), real(range));
    const ids = new Uint32Array(bytes.buffer);
    return Array.from({ length: ids.length / 2 }, (_, index) => [ids[2 * index], ids[2 * index + 1]]);
  }

  /**
   * The ids of those in a circle, rising.
   * @param {Point} centre
   * @param {number} radius
   */
  inCircle(centre, radius) {
    return this.#ids("ls_bodies_in_circle", ...xy(centre), real(radius));
  }

  /**
   * The ids of those in a box, rising.
   * @param {Point} a
   * @param {Point} b
   */
  inBox(a, b) {
    return this.#ids("ls_bodies_in_box", ...xy(a), ...xy(b));
  }

  /**
   * The ids of those in a zone, rising.
   * @param {number} zone
   */
  inZone(zone) {
    return this.#ids("ls_bodies_in_zone", word(zone));
  }

  /**
   * The first body on a line. One that holds the start is hit at once.
   * @param {Point} from
   * @param {Point} to
   */
  castRay(from, to) {
    return maybe(() => readHit(get("ls_bodies_cast_ray", HIT_BYTES, ...this.#filter(), ...xy(from), ...xy(to))));
  }

  /**
   * The first body that a disc touches on its way along a line.
   * @param {Point} from
   * @param {Point} to
   * @param {number} radius
   */
  castDisc(from, to, radius) {
    const values = [...this.#filter(), ...xy(from), ...xy(to), real(radius)];
    return maybe(() => readHit(get("ls_bodies_cast_disc", HIT_BYTES, ...values)));
  }
}
