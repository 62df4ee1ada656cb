// @ts-check
import { get, getWord, list, maybe, readPoint, readText, real, text, word, xy } from "./border.js";

/** @import { Argument, Handle, Point } from "./border.js" */

/** For a function that gives an `LsLocation`. @param {string} name @param {Argument[]} values */
export function getLocation(name, ...values) {
  const view = get(name, 32, ...values);
  const [floor, isRamp] = [24, 28].map((offset) => view.getUint32(offset, true));
  return { at: readPoint(view), height: view.getFloat64(16, true), floor, isRamp: isRamp !== 0 };
}

/** Where a place is in the level. @typedef {ReturnType<typeof getLocation>} Location */

/**
 * The floors and ramps of a scenario or a world. Every position is a *place*: an x and a y that tell both the floor
 * and the spot on it. On the ground, which is floor 0, they are simply the map's.
 */
export class Floors {
  #owner;

  /** @param {Handle} owner */
  constructor(owner) {
    this.#owner = owner;
  }

  /**
   * The id of the first floor or ramp with this name.
   * @param {string} name
   */
  find(name) {
    return maybe(() => getWord("ls_floors_find", this.#owner.handle, text(name)));
  }

  /**
   * The name of a floor or a ramp. The ids have no gaps.
   * @param {number} floor
   */
  name(floor) {
    return maybe(() => readText(list("ls_floors_name", 1, this.#owner.handle, word(floor))));
  }

  /**
   * The place of a spot on a floor or a ramp. The spot may be up to 40 m off the map.
   * @param {number} floor
   * @param {Point} at
   */
  place(floor, at) {
    return readPoint(get("ls_floors_place", 16, this.#owner.handle, word(floor), ...xy(at)));
  }

  /**
   * The place of a point in space: on the floor there that is nearest to its height.
   * @param {Point} at
   * @param {number} height
   */
  placeNear(at, height) {
    return readPoint(get("ls_floors_place_near", 16, this.#owner.handle, ...xy(at), real(height)));
  }

  /**
   * Where a place is.
   * @param {Point} place
   */
  locate(place) {
    return getLocation("ls_floors_locate", this.#owner.handle, ...xy(place));
  }
}
