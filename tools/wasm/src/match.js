// @ts-check
import { blob, call, each, get, getWord, Handle, list, long, maybe, some, struct, word } from "./border.js";
import { unlessNone } from "./records.js";

/** @import { Commands } from "./commands.js" */
/** @import { World } from "./world.js" */

const STATES = /** @type {const} */ (["waiting", "playing", "regrouping", "joining", "watching", "out", "kicked"]);
const NOTICES = /** @type {const} */ (["tick", "left", "joined", "loaded", "desync", "missing"]);
const PACKET_BYTES = 8 + 1200;
const NOTICE_BYTES = 24;
const STATUS_BYTES = 32;
const PEER_BYTES = 24;

/**
 * How one peer takes part. Only `players` and `matchId` have to be the same on all.
 * @typedef {object} MatchSettings
 * @property {number} players
 * @property {number} own Peers from `players` up to 255 are spectators.
 * @property {number} [inputDelay] In ticks; 6 by default.
 * @property {number} [rollback] The most ticks that are predicted. The default, 0, is lockstep.
 * @property {number} [timeoutMs] How long a player may be silent; five seconds by default.
 * @property {number | bigint} [matchId] Of 64 bits. Packets with another number are ignored.
 * @property {boolean} [hasState] Whether the game has a state of its own, which a peer that joins needs.
 */

/** lockstride.h describes each kind. @typedef {{ kind: (typeof NOTICES)[number], player?: number, tick: number }} Notice */

/** One peer of a match. The game carries its packets. */
export class Match extends Handle {
  /**
   * Starts from a copy of a world. If the others are playing already, it joins them.
   * @param {World} world
   * @param {MatchSettings} settings
   */
  static create(world, settings) {
    const { players, own, inputDelay = 6, rollback = 0, timeoutMs = 0, matchId = 0, hasState } = some(settings);
    const id = [long(matchId) & 0xffff_ffffn, long(matchId) >> 32n].map(Number);
    const reserved = [0, 0, 0, 0];
    const words = [...id, players, own, inputDelay, rollback, timeoutMs, hasState ? 1 : 0, ...reserved];
    return new Match(getWord("ls_match_new", word(some(world).handle), struct([], words)));
  }

  /**
   * Hands over a packet that has come from a peer. Any bytes are safe.
   * @param {number} from
   * @param {Uint8Array} packet
   */
  receive(from, packet) {
    call("ls_match_receive", this.handle, word(from), ...blob(packet));
  }

  /**
   * Sends commands as this player's. They are applied together, and once.
   * @param {Commands} commands
   */
  send(commands) {
    call("ls_match_send", this.handle, word(some(commands).handle));
  }

  /** Call it once for each tick of real time. It returns the packets to send. */
  advance() {
    call("ls_match_advance", this.handle);
    return each(list("ls_match_take_packets", PACKET_BYTES, this.handle), PACKET_BYTES, (view) => ({
      to: view.getUint32(0, true),
      packet: new Uint8Array(view.buffer, view.byteOffset + 8, view.getUint32(4, true)).slice(),
    }));
  }

  /**
   * The next thing that has happened, if any. A tick is taken in `world`, and its commands replace those of `commands`.
   * @param {World} world
   * @param {Commands} [commands]
   * @returns {Notice | undefined}
   */
  next(world, commands) {
    const handles = [this.handle, word(some(world).handle), commands?.handle ?? 0];
    const view = maybe(() => get("ls_match_next", NOTICE_BYTES, ...handles));
    if (!view) return undefined;
    const [kind, player, tick] = [0, 4, 8].map((offset) => view.getUint32(offset, true));
    return { kind: NOTICES[kind], player: unlessNone(player), tick };
  }

  /**
   * Makes a second world equal to the newest, which may rest on a prediction, to draw.
   * @param {World} world
   */
  predicted(world) {
    call("ls_match_predicted", this.handle, word(some(world).handle));
  }

  /** How the match stands. `missing` has the players that the start is waiting for. */
  status() {
    const view = get("ls_match_status", STATUS_BYTES, this.handle);
    const [state, missing, wantsState, isFinished] = [0, 4, 8, 12].map((offset) => view.getUint32(offset, true));
    return {
      state: STATES[state],
      missing: [...Array(32).keys()].filter((player) => (missing >>> player) & 1),
      wantsState: wantsState !== 0,
      isFinished: isFinished !== 0,
    };
  }

  /**
   * What this peer knows of another. The times are undefined if it was never heard.
   * @param {number} peer
   */
  peer(peer) {
    const view = get("ls_match_peer", PEER_BYTES, this.handle, word(peer));
    const [isPlaying, ping, silence] = [0, 4, 8].map((offset) => view.getUint32(offset, true));
    return { isPlaying: isPlaying !== 0, pingMs: unlessNone(ping), silenceMs: unlessNone(silence) };
  }

  /**
   * Gives the game's own state, before `advance`, whenever the status has `wantsState`.
   * @param {Uint8Array} state
   */
  giveState(state) {
    call("ls_match_give_state", this.handle, ...blob(state));
  }

  /** The game's state that came with the last notice of kind "loaded". */
  loadedState() {
    return list("ls_match_loaded_state", 1, this.handle);
  }

  /** Starts with the players who are there. The others can join later. */
  startWithoutMissing() {
    call("ls_match_start_without_missing", this.handle);
  }

  /**
   * Puts a player out of the match for good.
   * @param {number} player
   */
  kick(player) {
    call("ls_match_kick", this.handle, word(player));
  }

  /** Leaves the match. Go on for a moment, so that the others hear of it. */
  leave() {
    call("ls_match_leave", this.handle);
  }

  /** Joins the others again, after being "out". */
  rejoin() {
    call("ls_match_rejoin", this.handle);
  }

  /**
   * Takes no step after `tick`. Every peer must name the same, before it gets there.
   * @param {number} tick
   */
  stopAt(tick) {
    call("ls_match_stop_at", this.handle, word(tick));
  }
}
