// @ts-check
import {
  blob,
  call,
  getWord,
  goals,
  ids,
  list,
  long,
  NONE,
  points,
  real,
  some,
  struct,
  text,
  word,
  xy,
} from "./border.js";
import { LinkCommands } from "./links.js";

/** @import { Goal, Point, Stop } from "./border.js" */
/** @import { Scenario } from "./scenario.js" */

/**
 * Agents to add: `at` a point, in a `zone`, on a `floor`, or else anywhere. With no `goal` they are idle.
 * @typedef {{ at?: Point, zone?: number, count?: number, profile?: number, goal?: Goal, leave?: boolean,
 *   radius?: number, speed?: number, tag?: number | bigint, group?: number, floor?: number }} Spawn
 */

/** A list of commands. A method that is named for a command appends it. */
export class Commands extends LinkCommands {
  constructor() {
    super(getWord("ls_commands_new"));
  }

  /** How many commands it holds. The next one gets this as the `index` of its spawn receipt. */
  count() {
    return getWord("ls_commands_count", this.handle);
  }

  /** Empties it. */
  clear() {
    call("ls_commands_clear", this.handle);
  }

  /**
   * Sets who gives the commands that are appended from now on.
   * @param {number} player
   * @param {number} [sequence]
   * @param {boolean} [skipDead]
   */
  from(player, sequence = 0, skipDead = false) {
    call("ls_commands_from", this.handle, word(player), word(sequence), skipDead ? 1 : 0);
  }

  /** As bytes, for the network. */
  encode() {
    return list("ls_commands_encode", 1, this.handle);
  }

  /**
   * Appends what another peer has encoded, as a player's if one is given.
   * @param {Uint8Array} bytes
   * @param {number} [player]
   */
  decode(bytes, player = NONE) {
    call("ls_commands_decode", this.handle, ...blob(bytes), word(player));
  }

  /**
   * Adds agents.
   * @param {Spawn} spawn
   */
  spawn(spawn) {
    const { at, zone, count = 1, profile = 0, goal = [], leave, radius = 0, speed = 0, group, floor } = some(spawn);
    const [tag, place] = [long(spawn.tag ?? 0), at ? 0 : zone !== undefined ? 1 : floor !== undefined ? 3 : 2];
    const words = [
      Number(tag & 0xffff_ffffn),
      Number(tag >> 32n),
      count,
      place,
      zone ?? floor ?? 0,
      profile,
      leave ? 1 : 0,
      group === undefined ? 0 : 1,
      group ?? 0,
      0,
    ];
    call("ls_spawn", this.handle, struct([...xy(at ?? [0, 0]), radius, speed], words), ...goals(goal));
  }

  /**
   * Takes agents out of the world.
   * @param {ArrayLike<number>} agents
   */
  remove(agents) {
    call("ls_remove", this.handle, ...ids(agents));
  }

  /**
   * Puts an agent at the free place nearest a point.
   * @param {number} agent
   * @param {Point} point
   */
  teleport(agent, point) {
    call("ls_teleport", this.handle, word(agent), ...xy(point));
  }

  /**
   * Orders agents to stand. They step aside for others.
   * @param {ArrayLike<number>} agents
   */
  stop(agents) {
    call("ls_stop", this.handle, ...ids(agents));
  }

  /**
   * Orders agents to stand firm.
   * @param {ArrayLike<number>} agents
   */
  hold(agents) {
    call("ls_hold", this.handle, ...ids(agents));
  }

  /**
   * Sets the speed that agents prefer.
   * @param {ArrayLike<number>} agents
   * @param {number} speed
   */
  setSpeed(agents, speed) {
    call("ls_set_speed", this.handle, ...ids(agents), real(speed));
  }

  /**
   * Sets the radius of agents.
   * @param {ArrayLike<number>} agents
   * @param {number} radius
   */
  setRadius(agents, radius) {
    call("ls_set_radius", this.handle, ...ids(agents), real(radius));
  }

  /**
   * Gives agents another profile.
   * @param {ArrayLike<number>} agents
   * @param {number} profile
   */
  setProfile(agents, profile) {
    call("ls_set_profile", this.handle, ...ids(agents), word(profile));
  }

  /**
   * Sets the game's own number for an agent.
   * @param {number} agent
   * @param {number | bigint} tag
   */
  setTag(agent, tag) {
    call("ls_set_tag", this.handle, word(agent), long(tag));
  }

  /**
   * Orders agents to a goal, to stay there or to leave.
   * @param {ArrayLike<number>} agents
   * @param {Goal} goal
   * @param {boolean} [leave]
   */
  move(agents, goal, leave = false) {
    call("ls_move", this.handle, ...ids(agents), ...goals(goal), leave ? 1 : 0);
  }

  /**
   * Adds a goal after those that agents have.
   * @param {ArrayLike<number>} agents
   * @param {Goal} goal
   * @param {boolean} [leave]
   */
  queue(agents, goal, leave = false) {
    call("ls_queue", this.handle, ...ids(agents), ...goals(goal), leave ? 1 : 0);
  }

  /**
   * Orders agents round some goals for ever.
   * @param {ArrayLike<number>} agents
   * @param {readonly Stop[]} stops
   */
  patrol(agents, stops) {
    call("ls_patrol", this.handle, ...ids(agents), ...goals(stops));
  }

  /**
   * Orders agents to stay close to another.
   * @param {ArrayLike<number>} agents
   * @param {number} leader
   */
  follow(agents, leader) {
    call("ls_follow", this.handle, ...ids(agents), word(leader));
  }

  /**
   * Orders agents to a point, as they stand.
   * @param {ArrayLike<number>} agents
   * @param {Point} point
   */
  formation(agents, point) {
    call("ls_formation", this.handle, ...ids(agents), ...xy(point));
  }

  /**
   * Moves an agent at a velocity.
   * @param {number} agent
   * @param {Point} velocity
   */
  drive(agent, velocity) {
    call("ls_drive", this.handle, word(agent), ...xy(velocity));
  }

  /**
   * Places an obstacle under an id of the game's choice.
   * @param {number | bigint} id
   * @param {readonly Point[]} outline
   */
  addObstacle(id, outline) {
    call("ls_add_obstacle", this.handle, long(id), ...points(outline));
  }

  /**
   * Takes an obstacle away.
   * @param {number | bigint} id
   */
  removeObstacle(id) {
    call("ls_remove_obstacle", this.handle, long(id));
  }

  /**
   * Opens a door.
   * @param {number} door
   */
  openDoor(door) {
    call("ls_open_door", this.handle, word(door));
  }

  /**
   * Shuts a door.
   * @param {number} door
   */
  closeDoor(door) {
    call("ls_close_door", this.handle, word(door));
  }

  /**
   * Mixes the game's own state into the hash. Each peer passes its own.
   * @param {Uint8Array} bytes
   */
  mix(bytes) {
    call("ls_mix", this.handle, ...blob(bytes));
  }

  /**
   * Frightens those near a point.
   * @param {Point} point
   * @param {number} radius
   */
  alarmAround(point, radius) {
    call("ls_alarm_around", this.handle, ...xy(point), real(radius));
  }

  /**
   * Frightens those in a zone.
   * @param {number} zone
   */
  alarmZone(zone) {
    call("ls_alarm_zone", this.handle, word(zone));
  }

  /** Frightens everybody. */
  alarmEverywhere() {
    call("ls_alarm_everywhere", this.handle);
  }

  /**
   * Sets the panic of agents, from 0 to 1.
   * @param {ArrayLike<number>} agents
   * @param {number} panic
   */
  setPanic(agents, panic) {
    call("ls_set_panic", this.handle, ...ids(agents), real(panic));
  }

  /**
   * Lays agents on the ground.
   * @param {ArrayLike<number>} agents
   */
  fell(agents) {
    call("ls_fell", this.handle, ...ids(agents));
  }

  /**
   * Makes agents get up.
   * @param {ArrayLike<number>} agents
   */
  raise(agents) {
    call("ls_raise", this.handle, ...ids(agents));
  }

  /**
   * Takes a situation away.
   * @param {number} situation
   */
  removeSituation(situation) {
    call("ls_remove_situation", this.handle, word(situation));
  }

  /**
   * Paints a stroke on to a situation's ground, or erases one.
   * @param {number} situation
   * @param {readonly Point[]} stroke
   * @param {number} radius
   * @param {boolean} [erase]
   */
  paint(situation, stroke, radius, erase = false) {
    call("ls_paint", this.handle, word(situation), ...points(stroke), real(radius), erase ? 1 : 0);
  }

  /**
   * Keeps agents in a situation wherever they are.
   * @param {ArrayLike<number>} agents
   * @param {number} situation
   */
  assign(agents, situation) {
    call("ls_assign", this.handle, ...ids(agents), word(situation));
  }

  /**
   * Ends an assignment.
   * @param {ArrayLike<number>} agents
   * @param {number} situation
   */
  unassign(agents, situation) {
    call("ls_unassign", this.handle, ...ids(agents), word(situation));
  }

  /**
   * Turns a signal on or off.
   * @param {number} signal
   * @param {boolean} on
   */
  setSignal(signal, on) {
    call("ls_set_signal", this.handle, word(signal), on ? 1 : 0);
  }

  /**
   * Has agents join a group.
   * @param {ArrayLike<number>} agents
   * @param {number} group
   */
  joinGroup(agents, group) {
    call("ls_join_group", this.handle, ...ids(agents), word(group));
  }

  /**
   * Takes agents out of their groups.
   * @param {ArrayLike<number>} agents
   */
  leaveGroup(agents) {
    call("ls_leave_group", this.handle, ...ids(agents));
  }

  /**
   * Ends a group.
   * @param {number} group
   */
  dissolveGroup(group) {
    call("ls_dissolve_group", this.handle, word(group));
  }

  /**
   * Sets the mood of members of groups. A negative number changes nothing.
   * @param {ArrayLike<number>} agents
   * @param {number} emotion
   * @param {number} domination
   */
  setMood(agents, emotion, domination) {
    call("ls_set_mood", this.handle, ...ids(agents), real(emotion), real(domination));
  }

  /**
   * Places or moves an observer.
   * @param {number} id
   * @param {Point} point
   */
  setObserver(id, point) {
    call("ls_set_observer", this.handle, word(id), ...xy(point));
  }

  /**
   * Takes an observer away.
   * @param {number} id
   */
  removeObserver(id) {
    call("ls_remove_observer", this.handle, word(id));
  }

  /**
   * Adds, under an id, one of the situations of a scenario's text.
   * @param {number} situation
   * @param {Scenario} scenario
   * @param {number} definition
   */
  addSituation(situation, scenario, definition) {
    call("ls_add_situation", this.handle, word(situation), word(some(scenario).handle), word(definition));
  }

  /**
   * Makes a group that tours some goals, and has agents join it.
   * @param {ArrayLike<number>} agents
   * @param {number} group
   * @param {readonly Stop[]} stops
   * @param {{ dominance?: number, patience?: number, flocking?: boolean, repeat?: boolean, leave?: boolean, closed?: boolean }} [settings]
   */
  formGroup(agents, group, stops, settings = {}) {
    const { dominance = 0.5, patience = 60, flocking = true, repeat, leave, closed } = some(settings);
    const flags = [flocking, repeat, leave, closed].map((flag) => (flag ? 1 : 0));
    call(
      "ls_form_group",
      this.handle,
      ...ids(agents),
      word(group),
      struct([dominance, patience], flags),
      ...goals(stops),
    );
  }

  /**
   * Adds a profile with a new name, given the lines of its table.
   * @param {string} name
   * @param {string} keys
   */
  addProfile(name, keys) {
    call("ls_add_profile", this.handle, text(name), text(keys));
  }

  /**
   * Changes a profile for all who have it, given all the lines of its new table.
   * @param {number} profile
   * @param {string} keys
   */
  changeProfile(profile, keys) {
    call("ls_change_profile", this.handle, word(profile), text(keys));
  }
}
