// @ts-check
// The questions that the page asks of the kernel.

/** @typedef {[x: number, y: number]} Point */
/** Lines so many pixels wide, or with no width filled rings. @typedef {{ colour: number[], width: number, lines: Point[][] }} Drawing */
/**
 * @typedef {{ first: number, tickRate: number, isOpenGround: boolean, isScene: boolean, bounds: number[],
 *   colouring: string, doors: string[], signals: string[], zones: [string, Point[], number][], floors: string[] }} Run
 * @typedef {{ tick: number | null, agent: number | null, report: string }} Divergence
 * @typedef {{ names: string[], errors: string[], divergence: Divergence | null, run: Run | null }} Scene
 * @typedef {{ tick: number, last: number, isAtEnd: boolean, isFinished: boolean, hash: string,
 *   recorded: string | null, count: number, legend: [string, number[]][], revision: string,
 *   signals: boolean[], doors: boolean[], bodies: Float32Array, ids: Uint32Array }} Frame
 * @typedef {{ profile: string, group: string | null, action: string | null, fields: [string, string][],
 *   path: Point[], neighbours: [number, Point][], situations: string[], choices: [string, number][] }} Agent
 * @typedef {{ drawings: Record<string, Drawing[]>, situations: [number, string][], agent: Agent | null }} Details
 * @typedef {{ marks: [number, string][], arrivals: Point[], phases: [string, number][] }} Timeline
 */

/** A body is its x and y, its velocity, its radius, its facing, and its entry in the legend. */
export const BODY = 7;

/** The floor that frames, drawings and acts are for. With none it is all of them. @type {{ floor?: number }} */
export const shown = {};

/** @param {string} path @param {unknown} [body] */
async function ask(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const floor = shown.floor === undefined ? "" : `${path.includes("?") ? "&" : "?"}floor=${shown.floor}`;
  const response = await fetch(`api/${path}${floor}`, body ? post : {}).catch(() => {
    throw new Error("The connection to lockstride is lost. Is it still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @returns {Promise<Scene>} */
export const scene = async () => (await ask("scene")).json();

/** @returns {Promise<Timeline>} */
export const timeline = async () => (await ask("timeline")).json();

/** A frame on the way to `tick`, if that is far. @param {number} side @param {number} tick @param {string} colouring @returns {Promise<Frame>} */
export async function frame(side, tick, colouring) {
  const bytes = await (await ask(`frame?side=${side}&tick=${tick}&colouring=${colouring}`)).arrayBuffer();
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
  (await ask(`details?tick=${tick}&parts=${parts}${agent === undefined ? "" : `&agent=${agent}`}`)).json();

/** @param {number} tick @param {object} act @returns {Promise<{ tick: number, situation: number | null }>} */
export const act = async (tick, act) => (await ask("act", [tick, act])).json();

/** False if the file is there already. @param {number} tick @param {string} name @param {boolean} asScenario @param {boolean} overwrite @returns {Promise<boolean>} */
export const save = async (tick, name, asScenario, overwrite) =>
  (await (await ask("save", [tick, { name, as_scenario: asScenario, overwrite }])).json()).saved;
