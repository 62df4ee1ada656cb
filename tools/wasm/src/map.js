// @ts-check
import { borrow, each, get, getFlag, goals, list, maybe, points, readPoint, real, word, xy } from "./border.js";
import { getLines } from "./drawing.js";

/** @import { Argument, Goal, Handle, Point } from "./border.js" */

/** For a function that gives an `LsHit`. @param {string} name @param {Argument[]} values */
export function getHit(name, ...values) {
  const view = maybe(() => get(name, 40, ...values));
  return view && { point: readPoint(view), normal: readPoint(view, 16), distance: view.getFloat64(32, true) };
}

/** For a function that gives a path. @param {string} name @param {Argument[]} values */
export function getPath(name, ...values) {
  const path = maybe(() => borrow(name, 16, values, true));
  return path && { points: each(path.bytes, 16, readPoint), reachesGoal: path.flag };
}

/** The map as the bodies of one profile meet it: with their terrain, doors and radius. */
export class MapView {
  #world;
  #profile;
  #radius;

  /** @param {Handle} world @param {number} profile @param {number} radius */
  constructor(world, profile, radius) {
    this.#world = world;
    this.#profile = word(profile);
    this.#radius = real(radius);
  }

  /** The first two arguments of every function. */
  get #view() {
    return [this.#world.handle, this.#profile];
  }

  /**
   * Whether a point is on ground that the bodies may use, and in no obstacle.
   * @param {Point} point
   */
  isWalkable(point) {
    return getFlag("ls_map_is_walkable", ...this.#view, ...xy(point));
  }

  /**
   * The nearest point at which a body is clear of walls.
   * @param {Point} point
   */
  nearestWalkable(point) {
    return maybe(() => readPoint(get("ls_map_nearest_walkable", 16, ...this.#view, ...xy(point), this.#radius)));
  }

  /**
   * The first thing on a line that the bodies cannot cross.
   * @param {Point} from
   * @param {Point} to
   */
  castRay(from, to) {
    return getHit("ls_map_cast_ray", ...this.#view, ...xy(from), ...xy(to));
  }

  /**
   * The corners of the path to a goal, or to as near as a body gets.
   * @param {Point} from
   * @param {Goal} goal
   */
  findPath(from, goal) {
    return getPath("ls_map_find_path", ...this.#view, ...xy(from), ...goals(goal), this.#radius);
  }

  /**
   * The edges of the cells of the flow field to a goal. It searches the whole map.
   * @param {Goal} goal
   */
  fieldLines(goal) {
    return getLines("ls_map_field_lines", ...this.#view, ...goals(goal), this.#radius);
  }

  /**
   * That field's direction at each point. It is zero at the goal, and where no path leads there.
   * @param {Goal} goal
   * @param {readonly Point[]} at
   */
  fieldDirections(goal, at) {
    return each(
      list("ls_map_field_directions", 16, ...this.#view, ...goals(goal), this.#radius, ...points(at)),
      16,
      readPoint,
    );
  }

  /** Both ends of all that the bodies cannot cross. */
  walls() {
    return each(list("ls_map_walls", 16, ...this.#view), 16, readPoint);
  }
}
