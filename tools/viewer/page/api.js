// @ts-check
// The questions that the page asks of the kernel.

/** @typedef {[x: number, y: number]} Point */
/** Lines so many pixels wide, or with no width filled rings. @typedef {{ colour: number[], width: number, lines: Point[][], label?: string }} Drawing */
/**
 * @typedef {{ first: number, tickRate: number, isOpenGround: boolean, isScene: boolean, isYDown: boolean,
 *   bounds: number[], colouring: string, zones: [string, Point[], number][], floors: string[] }} Run
 * @typedef {{ tick: number | null, agent: number | null, report: string,
 *   differences: { agent: number | null, field: string, values: string[] }[] | null }} Divergence
 * @typedef {{ names: string[], errors: string[], divergence: Divergence | null, run: Run | null }} Scene
 * @typedef {{ tick: number, last: number, isAtEnd: boolean, isFinished: boolean, hash: string,
 *   recorded: string | null, branch: number | null, count: number, legend: [string, number[]][], revision: string,
 *   subject: string, signals: boolean[], bodies: Float32Array, ids: Uint32Array }} Frame
 * @typedef {(string | number)[]} Sentence Pieces of text, and the ids of the agents that it names.
 * @typedef {{ going: Sentence, holdup: Sentence, blocker: number | null, position: string, terrain: string | null,
 *   ranges: [Point, number][], profile: string, group: string | null, action: string | null, fields: [string, string][],
 *   path: Point[], neighbours: [number, Point][], situations: string[], choices: [string, number][] }} Agent
 * @typedef {{ layers: string[], terrains: string[], switches: [kind: string, name: string, on: boolean][] }} Lists
 * @typedef {{ steps: [id: number, tick: number, words: string][], canUndo: boolean, canRedo: boolean }} Acts
 * @typedef {{ drawings: Record<string, Drawing[]>, lists: Lists, agents: (Agent | null)[], acts: Acts }} Details
 * @typedef {{ add: object[] } | { delete: number | null } | "undo" | "redo"} Change
 * @typedef {{ tick: number, layer?: string | null, notice?: string | null }} Outcome
 * @typedef {{ marks: [number, string][], arrivals: Point[], phases: [string, number][] }} Timeline
 */

/** A body is its x and y, its velocity, its radius, its facing, and its entry in the legend. */
export const BODY = 7;

/** The floor that frames, drawings and acts are for. With none it is all of them. @type {{ floor?: number }} */
export const shown = {};

/** Tells the process that served this page from a later one on its port. @type {Record<string, string>} */
const headers = { "Content-Type": "application/json" };
const LAUNCH = "Lockstride-Launch";

/** @param {string} path @param {unknown} [body] */
async function ask(path, body) {
  const post = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const floor = shown.floor === undefined ? "" : `${path.includes("?") ? "&" : "?"}floor=${shown.floor}`;
  const response = await fetch(`api/${path}${floor}`, { headers, ...post }).catch(() => {
    throw new Error("The connection to lockstride is lost. Is it still running?");
  });
  if (response.status === 409) location.reload();
  if (!response.ok) throw new Error(await response.text());
  headers[LAUNCH] ??= response.headers.get(LAUNCH) ?? "";
  return response;
}

const about = (/** @type {number | undefined} */ agent) => (agent === undefined ? "" : `&agent=${agent}`);

/** @returns {Promise<Scene>} */
export const scene = async () => (await ask("scene")).json();

/** @returns {Promise<Timeline>} */
export const timeline = async () => (await ask("timeline")).json();

/** A frame on the way to `tick`, if that is far. @param {number} side @param {number} tick @param {string} colouring @param {number | undefined} agent @returns {Promise<Frame>} */
export async function frame(side, tick, colouring, agent) {
  const bytes = await (
    await ask(`frame?side=${side}&tick=${tick}&colouring=${colouring}${about(agent)}`)
  ).arrayBuffer();
  const start = 4 + new DataView(bytes).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(bytes.slice(4, start)));
  return {
    ...header,
    bodies: new Float32Array(bytes, start, BODY * header.count),
    ids: new Uint32Array(bytes, start + 4 * BODY * header.count),
  };
}

/** @param {number} tick @param {string[]} parts @param {number | undefined} agent @returns {Promise<Details>} */
export const details = async (tick, parts, agent) =>
  (await ask(`details?tick=${tick}&parts=${parts}${about(agent)}`)).json();

/** @param {number} tick @param {Change} change @returns {Promise<Outcome>} */
export const change = async (tick, change) => (await ask("change", [tick, change])).json();

/** False if the file is there already. @param {number} tick @param {string} name @param {boolean} asScenario @param {boolean} overwrite @returns {Promise<boolean>} */
export const save = async (tick, name, asScenario, overwrite) =>
  (await (await ask("save", [tick, { name, as_scenario: asScenario, overwrite }])).json()).saved;
