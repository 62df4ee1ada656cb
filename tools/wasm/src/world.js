// @ts-check
import { Bodies } from "./bodies.js";
import {
  blob,
  borrow,
  call,
  each,
  get,
  getFlag,
  getWord,
  goals,
  Handle,
  LockstrideError,
  list,
  maybe,
  NONE,
  readPoint,
  readText,
  real,
  some,
  text,
  word,
  xy,
} from "./border.js";
import { getGrid, getOverlay } from "./drawing.js";
import { Floors, getLocation } from "./floors.js";
import { getHit, getPath, MapView } from "./map.js";
import {
  AGENT_BYTES,
  ORDER_BYTES,
  RECEIPT_BYTES,
  readAgent,
  readEvent,
  readOrder,
  readReceipt,
  unlessNone,
} from "./records.js";

/** @import { Goal, Point } from "./border.js" */
/** @import { Commands } from "./commands.js" */
/** @import { Agent, Order, SpawnReceipt, WorldEvent } from "./records.js" */
/** @import { Scenario } from "./scenario.js" */

const WAITS = /** @type {const} */ (["path", "turn", "body", "door", "signal", "situation", "no-way", "other", "link"]);

/** A crowd on a map. */
export class World extends Handle {
  /**
   * Makes a world. The scenario can then be freed.
   * @param {Scenario} scenario
   */
  static create(scenario) {
    return new World(getWord("ls_world_new", word(some(scenario).handle)));
  }

  /** A second world that goes on exactly as this one would. */
  clone() {
    return new World(getWord("ls_world_clone", this.handle));
  }

  /**
   * Becomes equal to another. Between clones it is the quick way to roll back.
   * @param {World} source
   */
  copyFrom(source) {
    call("ls_world_copy", this.handle, word(some(source).handle));
  }

  /**
   * Advances one tick.
   * @param {Commands} [commands]
   */
  step(commands) {
    call("ls_world_step", this.handle, commands === undefined ? 0 : word(some(commands).handle));
    return this.report();
  }

  /** Its tick, its hash in hexadecimal, and its counts. */
  report() {
    const view = get("ls_world_report", 48, this.handle);
    const hash = [0, 8, 16, 24].map((offset) => view.getBigUint64(offset).toString(16).padStart(16, "0")).join("");
    const [tick, agents, spawned, events] = [32, 36, 40, 44].map((offset) => view.getUint32(offset, true));
    return { tick, hash, agents, spawned, events };
  }

  /** Whether everybody is at a goal or has none, and nothing is scheduled. */
  isFinished() {
    return getFlag("ls_world_is_finished", this.handle);
  }

  /**
   * What happened in the last tick.
   * @returns {WorldEvent[]}
   */
  events() {
    return each(list("ls_world_events", 24, this.handle), 24, readEvent);
  }

  /**
   * Why a command was refused, given the index of that event.
   * @param {number} index
   */
  refusal(index) {
    return readText(list("ls_world_refusal", 1, this.handle, word(index)));
  }

  /**
   * The spawn commands that took effect in the last tick, by rising agent id.
   * @returns {SpawnReceipt[]}
   */
  spawns() {
    return each(list("ls_world_spawns", RECEIPT_BYTES, this.handle), RECEIPT_BYTES, readReceipt);
  }

  /**
   * The command that spawned an agent, if that was in the last tick.
   * @param {number} agent
   */
  spawnOf(agent) {
    return maybe(() => readReceipt(get("ls_world_spawn_of", RECEIPT_BYTES, this.handle, word(agent))));
  }

  /** The state as bytes, without the scenario. */
  save() {
    return list("ls_world_save", 1, this.handle);
  }

  /**
   * Goes to a save of the same scenario.
   * @param {Uint8Array} save
   */
  restore(save) {
    call("ls_world_restore", this.handle, ...blob(save));
  }

  /** Records every step from now on, in memory. */
  record() {
    call("ls_world_record", this.handle, 0);
  }

  /** Ends the log, and returns it. */
  stopRecording() {
    call("ls_world_stop_recording", this.handle);
    return list("ls_world_log", 1, this.handle);
  }

  /**
   * Every agent, by rising id.
   * @returns {Agent[]}
   */
  agents() {
    return each(list("ls_world_agents", AGENT_BYTES, this.handle), AGENT_BYTES, readAgent);
  }

  /**
   * One agent, if it is in the world.
   * @param {number} id
   */
  agent(id) {
    return maybe(() => readAgent(get("ls_world_agent", AGENT_BYTES, this.handle, word(id))));
  }

  /** Every agent's id. */
  ids() {
    return new Uint32Array(list("ls_world_ids", 4, this.handle).buffer);
  }

  /**
   * Their x and y, from before the last tick with an `alpha` of 0 to after it with 1.
   * @param {number} [alpha]
   * @param {Float32Array} [buffer]
   * @returns {Float32Array}
   */
  positions(alpha = 1, buffer) {
    return floats("ls_world_positions", this, alpha, buffer);
  }

  /**
   * As `positions`, but each agent's x, y and height. Draw from these if there are floors or links.
   * @param {number} [alpha]
   * @param {Float32Array} [buffer]
   */
  locations(alpha = 1, buffer) {
    return floats("ls_world_locations", this, alpha, buffer);
  }

  /** Every agent's x, y and height in 1/65,536 m, and then its floor. */
  fixedLocations() {
    return new Int32Array(list("ls_world_locations_fixed", 4, this.handle).buffer);
  }

  /**
   * Where an agent is. On a link, that is on the straight line between the ends.
   * @param {number} agent
   */
  location(agent) {
    return maybe(() => getLocation("ls_world_location", this.handle, word(agent)));
  }

  /** What makes and reads places. */
  floors() {
    return new Floors(this);
  }

  /**
   * How far an agent has got on its link, from 0 to 1, if it is on one.
   * @param {number} agent
   */
  linkProgress(agent) {
    const view = maybe(() => get("ls_world_link_progress", 48, this.handle, word(agent)));
    if (!view) return undefined;
    const [from, to] = [0, 16].map((offset) => readPoint(view, offset));
    return { link: view.getUint32(40, true), from, to, progress: view.getFloat64(32, true) };
  }

  /**
   * The id of the first link with this name, which a command may have added.
   * @param {string} name
   */
  findLink(name) {
    return maybe(() => getWord("ls_world_find_link", this.handle, text(name)));
  }

  /** An id for a new link, above that of every link in the world. It may be a removed link's. */
  nextLinkId() {
    return getWord("ls_world_next_link_id", this.handle);
  }

  /** Their x and y, in 1/65,536 m. */
  fixedPositions() {
    return new Int32Array(list("ls_world_positions_fixed", 4, this.handle).buffer);
  }

  /** A spatial index of the agents. The first query after a tick builds it. */
  bodies() {
    return new Bodies(this);
  }

  /**
   * The ids of those in a circle.
   * @param {Point} centre
   * @param {number} radius
   */
  agentsInCircle(centre, radius) {
    return new Uint32Array(list("ls_world_agents_in_circle", 4, this.handle, ...xy(centre), real(radius)).buffer);
  }

  /**
   * The ids of those in a box.
   * @param {Point} a
   * @param {Point} b
   */
  agentsInBox(a, b) {
    return new Uint32Array(list("ls_world_agents_in_box", 4, this.handle, ...xy(a), ...xy(b)).buffer);
  }

  /**
   * The ids of those in a zone.
   * @param {number} zone
   */
  agentsInZone(zone) {
    return new Uint32Array(list("ls_world_agents_in_zone", 4, this.handle, word(zone)).buffer);
  }

  /**
   * The agent nearest a point, but for one.
   * @param {Point} point
   * @param {number} [except]
   */
  nearestAgent(point, except = NONE) {
    return maybe(() => readAgent(get("ls_world_nearest_agent", AGENT_BYTES, this.handle, ...xy(point), word(except))));
  }

  /**
   * The first wall, obstacle or shut door on a line.
   * @param {Point} from
   * @param {Point} to
   */
  castRay(from, to) {
    return getHit("ls_world_cast_ray", this.handle, ...xy(from), ...xy(to));
  }

  /**
   * Whether a point is on the map and in no obstacle.
   * @param {Point} point
   */
  isWalkable(point) {
    return getFlag("ls_world_is_walkable", this.handle, ...xy(point));
  }

  /**
   * The nearest point at which a body is clear of walls.
   * @param {Point} point
   * @param {number} radius
   */
  nearestWalkable(point, radius) {
    return maybe(() => readPoint(get("ls_world_nearest_walkable", 16, this.handle, ...xy(point), real(radius))));
  }

  /**
   * The corners of the path to a goal, or to as near as a body gets.
   * @param {Point} from
   * @param {Goal} goal
   * @param {number} radius
   */
  findPath(from, goal, radius) {
    return getPath("ls_world_find_path", this.handle, ...xy(from), ...goals(goal), real(radius));
  }

  /**
   * The map as the agents of a profile meet it, with their own radius unless another is given.
   * @param {number} profile
   * @param {number} [radius]
   */
  mapFor(profile, radius = 0) {
    return new MapView(this, profile, radius);
  }

  /**
   * The name of the terrain at a point.
   * @param {Point} point
   */
  terrainAt(point) {
    return readText(list("ls_world_terrain_at", 1, this.handle, ...xy(point)));
  }

  /** The lowest and the highest corner of the box that ground, goals and flyers stay within. */
  bounds() {
    return each(list("ls_world_bounds", 16, this.handle), 16, readPoint);
  }

  /**
   * The id of the first zone with this name, which a command may have added.
   * @param {string} name
   */
  findZone(name) {
    return maybe(() => getWord("ls_world_find_zone", this.handle, text(name)));
  }

  /**
   * The same for a door.
   * @param {string} name
   */
  findDoor(name) {
    return maybe(() => getWord("ls_world_find_door", this.handle, text(name)));
  }

  /** An id for a new zone, above that of every zone in the world. It may be a removed zone's. */
  nextZoneId() {
    return getWord("ls_world_next_zone_id", this.handle);
  }

  /** An id for a new door, above that of every door in the world. It may be a removed door's. */
  nextDoorId() {
    return getWord("ls_world_next_door_id", this.handle);
  }

  /**
   * The corners that an agent is going to pass.
   * @param {number} agent
   */
  route(agent) {
    return each(list("ls_world_route", 16, this.handle, word(agent)), 16, readPoint);
  }

  /**
   * The lines of an overlay, for debug drawing. Only a mesh and a roadmap depend on the profile.
   * @param {import("./drawing.js").Overlay} overlay
   */
  lines(overlay, profile = 0) {
    return getOverlay(this.handle, overlay, profile);
  }

  /** The occupied cells of the grid of dense crowds. */
  grid() {
    return getGrid(this.handle);
  }

  /** Both ends of every wall. */
  walls() {
    return each(list("ls_world_walls", 16, this.handle), 16, readPoint);
  }

  /**
   * Whether a door is open.
   * @param {number} door
   */
  isOpen(door) {
    return getFlag("ls_world_is_open", this.handle, word(door));
  }

  /**
   * Whether a signal is on.
   * @param {number} signal
   */
  isOn(signal) {
    return getFlag("ls_world_is_on", this.handle, word(signal));
  }

  /**
   * The situations that an agent is in.
   * @param {number} agent
   */
  situationsOf(agent) {
    return new Uint32Array(list("ls_world_situations_of", 4, this.handle, word(agent)).buffer);
  }

  /**
   * A group's leader.
   * @param {number} group
   */
  leader(group) {
    return unlessNone(getWord("ls_world_leader", this.handle, word(group)));
  }

  /**
   * The id of a profile, whether the scenario or a command has added it.
   * @param {string} name
   */
  findProfile(name) {
    return getWord("ls_world_find_profile", this.handle, text(name));
  }

  /**
   * An agent's present order, and then those that are queued.
   * @param {number} agent
   * @returns {Order[]}
   */
  orders(agent) {
    const bytes = list("ls_world_orders", ORDER_BYTES, this.handle, word(agent));
    return each(bytes, ORDER_BYTES, readOrder).map((order, index) => ({
      ...order,
      zones: new Uint32Array(list("ls_world_order_zones", 4, this.handle, agent, index).buffer),
    }));
  }

  /**
   * What holds an agent up, if anything does. The subject is the agent, the door, the signal or the situation.
   * @param {number} agent
   */
  waitReason(agent) {
    const view = get("ls_world_wait_reason", 8, this.handle, word(agent));
    const [kind, subject] = [0, 4].map((offset) => view.getUint32(offset, true));
    return kind === 0 ? undefined : { kind: WAITS[kind - 1], subject: unlessNone(subject) };
  }

  /** How many agents stand with no route, and how many walk on one that is due to be replaced. */
  backlog() {
    const view = get("ls_world_backlog", 8, this.handle);
    return { standing: view.getUint32(0, true), walking: view.getUint32(4, true) };
  }

  /**
   * The velocity at which an agent is being thrown, if it is in the world. It is zero once the throw has faded.
   * @param {number} agent
   */
  impulseVelocity(agent) {
    return maybe(() => readPoint(get("ls_world_impulse_velocity", 16, this.handle, word(agent))));
  }

  /** The scenario and the state in one piece, to write to disk. */
  bundle() {
    return list("ls_world_bundle", 1, this.handle);
  }

  /**
   * The world of a bundle, under the scenario that it had then.
   * @param {Uint8Array} bundle
   */
  static fromBundle(bundle) {
    return new World(getWord("ls_world_from_bundle", ...blob(bundle)));
  }

  /**
   * A new world: this game under a changed scenario, whose parts are matched by name.
   * @param {Scenario} scenario
   */
  carryOver(scenario) {
    return new World(getWord("ls_world_carry_over", this.handle, word(some(scenario).handle)));
  }

  /** All that `carryOver` changed in making this world, a line each. */
  changes() {
    return readText(list("ls_world_changes", 1, this.handle));
  }
}

/** @param {string} name @param {World} world @param {number} alpha @param {Float32Array} [buffer] */
function floats(name, world, alpha, buffer) {
  const { bytes } = borrow(name, 4, [world.handle, real(alpha)]);
  const numbers = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  if (buffer === undefined) return numbers.slice();
  if (some(buffer).length < numbers.length)
    throw new LockstrideError("short-buffer", `the buffer holds ${buffer.length}, but there are ${numbers.length}`);
  buffer.set(numbers);
  return buffer.subarray(0, numbers.length);
}
