// @ts-check
// Jumps, ladders, lifts and teleporters.
import { call, ids, some, struct, text, word, xy } from "./border.js";
import { EditCommands } from "./edits.js";

/** @import { Point } from "./border.js" */

/**
 * A way between two places that takes `time` seconds. By default it leads one way, costs a path as far as one walks
 * in that time, and is open to any number on any of the `layers`. One that `holds` keeps agents until `endLink`.
 * @typedef {{ from: Point, to: Point, time: number, cost?: number, capacity?: number, layers?: number,
 *   bothWays?: boolean, open?: boolean, holds?: boolean }} Link
 */

/** @param {Link} link */
export function linkStruct(link) {
  const {
    from,
    to,
    time,
    cost = 0,
    capacity = 0,
    layers = 0,
    bothWays = false,
    open = true,
    holds = false,
  } = some(link);
  return struct([...xy(from), ...xy(to), time, cost], [capacity, layers, +bothWays, +!open, +holds, 0]);
}

/** The part of `Commands` that is for fights, for edits of the map and for links. */
export class LinkCommands extends EditCommands {
  /**
   * Adds a link under an id that none has now.
   * @param {number} id
   * @param {string} name
   * @param {Link} link
   */
  addLink(id, name, link) {
    call("ls_add_link", this.handle, word(id), text(name), linkStruct(link));
  }

  /**
   * Takes a link away. Those who are on it finish.
   * @param {number} link
   */
  removeLink(link) {
    call("ls_remove_link", this.handle, word(link));
  }

  /**
   * Opens a link.
   * @param {number} link
   */
  openLink(link) {
    call("ls_open_link", this.handle, word(link));
  }

  /**
   * Shuts a link. Those who are on it finish.
   * @param {number} link
   */
  closeLink(link) {
    call("ls_close_link", this.handle, word(link));
  }

  /**
   * Has those who are on a link land now, or as soon as there is a free place.
   * @param {ArrayLike<number>} agents
   */
  endLink(agents) {
    call("ls_end_link", this.handle, ...ids(agents));
  }
}
