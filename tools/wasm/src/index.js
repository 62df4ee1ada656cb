// @ts-check
export { formatVersion, init, LockstrideError, rulesVersion } from "./border.js";
export { Commands } from "./commands.js";
export { Match } from "./match.js";
export { rect, Scenario } from "./scenario.js";
export { World } from "./world.js";

/** @typedef {import("./border.js").Point} Point */
/** @typedef {import("./border.js").Goal} Goal */
/** @typedef {import("./commands.js").Spawn} Spawn */
/** @typedef {import("./records.js").Agent} Agent */
/** @typedef {import("./records.js").Order} Order */
/** @typedef {import("./records.js").WorldEvent} WorldEvent */
/** @typedef {import("./records.js").SpawnReceipt} SpawnReceipt */
/** @typedef {import("./fights.js").ApproachTarget} ApproachTarget */
/** @typedef {import("./bodies.js").Bodies} Bodies */
/** @typedef {import("./bodies.js").BodyHit} BodyHit */
/** @typedef {import("./drawing.js").Line} Line */
/** @typedef {import("./floors.js").Floors} Floors */
/** @typedef {import("./floors.js").Location} Location */
/** @typedef {import("./links.js").Link} Link */
/** @typedef {import("./map.js").MapView} MapView */
/** @typedef {import("./match.js").MatchSettings} MatchSettings */
/** @typedef {import("./match.js").Notice} Notice */
