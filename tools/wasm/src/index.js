// @ts-check
export { formatVersion, init, LockstrideError, rulesVersion } from "./border.js";
export { Commands } from "./commands.js";
export { rect, Scenario } from "./scenario.js";
export { World } from "./world.js";

/** @typedef {import("./border.js").Point} Point */
/** @typedef {import("./border.js").Goal} Goal */
/** @typedef {import("./commands.js").Spawn} Spawn */
/** @typedef {import("./world.js").Agent} Agent */
/** @typedef {import("./world.js").Order} Order */
/** @typedef {import("./world.js").WorldEvent} WorldEvent */
