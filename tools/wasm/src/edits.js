// @ts-check
// The commands that change the ground, the zones and the doors.
import { call, points, real, text, word, xy } from "./border.js";
import { FightCommands } from "./fights.js";

/** @import { Point } from "./border.js" */

/** The part of `Commands` that is for fights and for edits of the map. */
export class EditCommands extends FightCommands {
  /**
   * Makes all within an outline part of the map. It must lie within the map's bounds.
   * @param {readonly Point[]} outline
   */
  addGround(outline) {
    call("ls_add_ground", this.handle, ...points(outline));
  }

  /**
   * Takes all within an outline out of the map. Agents there are moved, or else removed.
   * @param {readonly Point[]} outline
   * @param {boolean} [removesBodies]
   */
  removeGround(outline, removesBodies = false) {
    call("ls_remove_ground", this.handle, ...points(outline), removesBodies ? 1 : 0);
  }

  /**
   * Adds a zone under an id that none has now.
   * @param {number} id
   * @param {string} name
   * @param {readonly Point[]} outline
   * @param {{ terrain?: string, cost?: number, speedFactor?: number, isExit?: boolean }} [options]
   */
  addZone(id, name, outline, { terrain = "", cost = 1, speedFactor = 1, isExit = false } = {}) {
    const rest = [real(cost), real(speedFactor), text(terrain), isExit ? 1 : 0];
    call("ls_add_zone", this.handle, word(id), text(name), ...points(outline), ...rest);
  }

  /**
   * Takes a zone away.
   * @param {number} zone
   */
  removeZone(zone) {
    call("ls_remove_zone", this.handle, word(zone));
  }

  /**
   * Gives a zone another terrain, or none.
   * @param {number} zone
   * @param {string} [terrain]
   */
  setTerrain(zone, terrain = "") {
    call("ls_set_terrain", this.handle, word(zone), text(terrain));
  }

  /**
   * Adds a door under an id that none has now. `passLayers` pass even while it is shut, a bit each.
   * @param {number} id
   * @param {string} name
   * @param {Point} from
   * @param {Point} to
   * @param {{ open?: boolean, passLayers?: number }} [options]
   */
  addDoor(id, name, from, to, { open = true, passLayers = 0 } = {}) {
    call("ls_add_door", this.handle, word(id), text(name), ...xy(from), ...xy(to), open ? 1 : 0, word(passLayers));
  }

  /**
   * Takes a door away.
   * @param {number} door
   */
  removeDoor(door) {
    call("ls_remove_door", this.handle, word(door));
  }
}
