// @ts-check
import {
  blob,
  call,
  getWord,
  Handle,
  ids,
  list,
  long,
  points,
  readText,
  real,
  some,
  struct,
  text,
  word,
  xy,
} from "./border.js";
import { Floors } from "./floors.js";
import { linkStruct } from "./links.js";

/** @import { Point } from "./border.js" */
/** @import { Link } from "./links.js" */
/** Two points on the border of a floor. @typedef {{ floor: number, edge: readonly [Point, Point] }} RampEnd */

const KINDS = /** @type {const} */ (["profile", "zone", "door", "signal", "action", "situation", "group"]);

/** What a world is made from. */
export class Scenario extends Handle {
  /** Open ground, with one profile called "default". */
  static create() {
    return new Scenario(getWord("ls_scenario_new"));
  }

  /**
   * From the text of a scenario file that names no other file.
   * @param {string} toml
   */
  static parse(toml) {
    return new Scenario(getWord("ls_scenario_parse", text(toml), text("")));
  }

  /**
   * A built-in scene.
   * @param {string} name
   */
  static builtIn(name) {
    return new Scenario(getWord("ls_scenario_built_in", text(name)));
  }

  /**
   * From what `encode` gave, in any language.
   * @param {Uint8Array} bytes
   */
  static decode(bytes) {
    return new Scenario(getWord("ls_scenario_decode", ...blob(bytes)));
  }

  /** As bytes, for the other peers. */
  encode() {
    return list("ls_scenario_encode", 1, this.handle);
  }

  /**
   * Sets the seed, and the ticks in a second.
   * @param {number | bigint} seed
   * @param {number} tickRate
   */
  setClock(seed, tickRate) {
    call("ls_scenario_set_clock", this.handle, long(seed), word(tickRate));
  }

  /** What makes and reads places. */
  floors() {
    return new Floors(this);
  }

  /**
   * Adds a level floor, whose ground is the map of another scenario. Floors get the ids from 1 on. Add the ground
   * first, and make places only once all floors and ramps are there.
   * @param {string} name
   * @param {number} height
   * @param {Scenario} map
   */
  addFloor(name, height, map) {
    call("ls_scenario_add_floor", this.handle, text(name), real(height), word(some(map).handle));
  }

  /**
   * Adds a slope or a stair between two edges. Ramps get the ids after those of all floors.
   * @param {string} name
   * @param {RampEnd} from
   * @param {RampEnd} to
   * @param {{ speedUp?: number, speedDown?: number }} [factors]
   */
  addRamp(name, from, to, { speedUp = 1, speedDown = 1 } = {}) {
    const corners = [from, to].flatMap((end) => [0, 1].flatMap((index) => xy(some(some(end).edge)[index])));
    const ramp = struct([...corners, speedUp, speedDown], [from.floor, to.floor, 0, 0, 0, 0]);
    call("ls_scenario_add_ramp", this.handle, text(name), ramp);
  }

  /**
   * Replaces the map and the floors with those of a navigation mesh that was baked for radius zero.
   * @param {ArrayLike<number>} xyz three numbers for each vertex
   * @param {ArrayLike<number>} corners the vertices of one polygon after another
   * @param {{ sizes?: ArrayLike<number>, zIsUp?: boolean, weld?: number, step?: number }} [options] With no `sizes`,
   *   the polygons are triangles. Vertices are joined if within `weld` as seen from above and `step` in height.
   */
  setNavMesh(xyz, corners, { sizes = [], zIsUp = false, weld = -1, step = -1 } = {}) {
    const arrays = [Float64Array.from(some(xyz), real), word(xyz.length), ...ids(corners), ...ids(sizes)];
    call("ls_scenario_set_nav_mesh", this.handle, ...arrays, zIsUp ? 1 : 0, real(weld), real(step));
  }

  /**
   * Adds a link that is there from the start, and returns its id.
   * @param {string} name
   * @param {Link} link
   */
  addLink(name, link) {
    return getWord("ls_scenario_add_link", this.handle, text(name), linkStruct(link));
  }

  /**
   * Adds walkable ground.
   * @param {readonly Point[]} outline
   */
  addPolygon(outline) {
    call("ls_scenario_add_polygon", this.handle, ...points(outline));
  }

  /**
   * Cuts a hole in the last polygon.
   * @param {readonly Point[]} outline
   */
  addHole(outline) {
    call("ls_scenario_add_hole", this.handle, ...points(outline));
  }

  /**
   * Adds a grid, row after row. A cell that is not zero is walkable.
   * @param {Point} corner
   * @param {number} cellSize
   * @param {number} columns
   * @param {Uint8Array} cells
   */
  addGrid(corner, cellSize, columns, cells) {
    call("ls_scenario_add_grid", this.handle, ...xy(corner), real(cellSize), word(columns), ...blob(cells));
  }

  /**
   * Adds a zone, and returns its id.
   * @param {string} name
   * @param {readonly Point[]} outline
   * @param {number} [cost]
   * @param {number} [speedFactor]
   */
  addZone(name, outline, cost = 1, speedFactor = 1) {
    return getWord("ls_scenario_add_zone", this.handle, text(name), ...points(outline), real(cost), real(speedFactor));
  }

  /**
   * Says whether a zone is a way out, to which agents flee that panic with no order.
   * @param {number} zone
   * @param {boolean} [isExit]
   */
  setExit(zone, isExit = true) {
    call("ls_scenario_set_exit", this.handle, word(zone), isExit ? 1 : 0);
  }

  /**
   * Adds a door, and returns its id.
   * @param {string} name
   * @param {Point} from
   * @param {Point} to
   * @param {boolean} [open]
   */
  addDoor(name, from, to, open = true) {
    return getWord("ls_scenario_add_door", this.handle, text(name), ...xy(from), ...xy(to), open ? 1 : 0);
  }

  /**
   * Sets the layers that pass a door even while it is shut, a bit each.
   * @param {number} door
   * @param {number} layers
   */
  setPassLayers(door, layers) {
    call("ls_scenario_set_pass_layers", this.handle, word(door), word(layers));
  }

  /**
   * Gives the ground within an outline a terrain, over any that it has so far.
   * @param {string} terrain
   * @param {readonly Point[]} outline
   */
  addTerrain(terrain, outline) {
    call("ls_scenario_add_terrain", this.handle, text(terrain), ...points(outline));
  }

  /**
   * The same for the cells of a grid that are not zero, row after row.
   * @param {string} terrain
   * @param {Point} corner
   * @param {number} cellSize
   * @param {number} columns
   * @param {Uint8Array} cells
   */
  addTerrainGrid(terrain, corner, cellSize, columns, cells) {
    const grid = [...xy(corner), real(cellSize), word(columns), ...blob(cells)];
    call("ls_scenario_add_terrain_grid", this.handle, text(terrain), ...grid);
  }

  /**
   * Gives a zone a terrain, or none.
   * @param {number} zone
   * @param {string} [terrain]
   */
  setTerrain(zone, terrain = "") {
    call("ls_scenario_set_terrain", this.handle, word(zone), text(terrain));
  }

  /**
   * Has the map's bounds take in a box. Ground can be added only within them.
   * @param {Point} a
   * @param {Point} b
   */
  setBounds(a, b) {
    call("ls_scenario_set_bounds", this.handle, ...xy(a), ...xy(b));
  }

  /**
   * Adds or replaces a profile, given the lines of its table, and returns its id.
   * @param {string} name
   * @param {string} keys
   */
  setProfile(name, keys) {
    return getWord("ls_scenario_set_profile", this.handle, text(name), text(keys));
  }

  /**
   * The id of something with a name.
   * @param {(typeof KINDS)[number]} kind
   * @param {string} name
   */
  find(kind, name) {
    return getWord("ls_scenario_find", this.handle, KINDS.indexOf(kind), text(name));
  }

  /**
   * The clip of an action.
   * @param {number} action
   */
  clip(action) {
    return readText(list("ls_scenario_clip", 1, this.handle, word(action)));
  }
}

/**
 * The corners of the box between two opposite ones.
 * @param {number} x0 @param {number} y0 @param {number} x1 @param {number} y1
 * @returns {Point[]}
 */
export const rect = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];
