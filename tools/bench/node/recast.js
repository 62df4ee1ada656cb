// @ts-check
// The speed scene in Node: the WebAssembly build beside the crowd of the npm package `recast-navigation`.
// Usage: node recast.js MODULE.wasm TICKS [AGENTS.csv]
import { existsSync, readFileSync } from "node:fs";
import { Crowd, init as initRecast } from "recast-navigation";
import { generateSoloNavMesh } from "recast-navigation/generators";
import { Commands, init, Scenario, World } from "../../wasm/src/index.js";

const [RADIUS, SPEED, NEIGHBOR_DISTANCE, HORIZON, TICK_RATE] = [0.25, 1.4, 3, 2, 30];
/** The two take turns of this many ticks, so that a change in the machine's load hits both. */
const TURN = 25;

/**
 * Each agent's x and y, and those of its goal: from the file, or else four blocks of 2,500 that change places.
 * @param {string | undefined} file
 */
function readAgents(file) {
  if (file && existsSync(file)) {
    const rows = readFileSync(file, "utf8").trim().split("\n").slice(1);
    return rows.map((row) => row.split(",").map(Number));
  }
  return Array.from({ length: 10_000 }, (_, id) => {
    const side = id % 2 === 0 ? 52 : -52;
    const [east, north] = id % 4 < 2 ? [side, 0] : [0, side];
    const [x, y] = [Math.floor(id / 200) - 24.5 + Math.sin(id) / 10, ((id >> 2) % 50) - 24.5 + Math.cos(id) / 10];
    return [x + east, y + north, x - east, y - north];
  });
}

/** @param {number[][]} agents */
function lockstride(agents) {
  const [scenario, commands] = [Scenario.create(), new Commands()];
  const keys = `radius = ${RADIUS}\nspeed = ${SPEED}\nneighbor_distance = ${NEIGHBOR_DISTANCE}\nhorizon = ${HORIZON}`;
  const profile = scenario.setProfile("default", keys);
  const world = World.create(scenario);
  for (const [x, y, goalX, goalY] of agents) commands.spawn({ at: [x, y], goal: { at: [goalX, goalY] }, profile });
  world.step(commands);
  commands.clear();
  return {
    step: () => world.step(commands),
    positions: () => world.agents().map(({ position }) => position),
  };
}

/**
 * DetourCrowd on one square, with the least sampling that Recast's demo offers, and nothing but avoidance turned on.
 * @param {number[][]} agents
 */
function detour(agents) {
  const corners = [-100, 0, -100, -100, 0, 100, 100, 0, 100, 100, 0, -100];
  const { navMesh } = generateSoloNavMesh(corners, [0, 1, 2, 0, 2, 3], { cs: 1, maxEdgeLen: 0 });
  if (!navMesh) throw new Error("Recast made no mesh");
  const crowd = new Crowd(navMesh, { maxAgents: agents.length, maxAgentRadius: RADIUS });
  const sampling = crowd.raw.getObstacleAvoidanceParams(0);
  Object.assign(sampling, { velBias: 0.5, adaptiveDivs: 5, adaptiveRings: 2, adaptiveDepth: 1, horizTime: HORIZON });
  crowd.raw.setObstacleAvoidanceParams(0, sampling);
  const settings = { radius: RADIUS, maxSpeed: SPEED, collisionQueryRange: NEIGHBOR_DISTANCE, updateFlags: 2 };
  const walkers = agents.map(([x, z, goalX, goalZ]) => {
    const walker = crowd.addAgent({ x, y: 0, z }, settings);
    walker.requestMoveTarget({ x: goalX, y: 0, z: goalZ });
    return walker;
  });
  crowd.update(1 / TICK_RATE);
  return {
    step: () => crowd.update(1 / TICK_RATE),
    positions: () => walkers.map((walker) => [walker.position().x, walker.position().z]),
  };
}

const [module, ticks, file] = process.argv.slice(2);
await Promise.all([init(readFileSync(module)), initRecast()]);
const agents = readAgents(file);
const contenders = [
  { name: "recast-navigation", crowd: detour(agents), milliseconds: 0 },
  { name: "Lockstride, hashing included", crowd: lockstride(agents), milliseconds: 0 },
];
for (let tick = 0; tick < Number(ticks); tick += TURN) {
  for (const contender of contenders) {
    const start = performance.now();
    for (let step = 0; step < TURN; step++) contender.crowd.step();
    contender.milliseconds += performance.now() - start;
  }
}

console.log(`\nNode ${process.version}: ${agents.length} agents, ${ticks} ticks; times are for an agent and a tick`);
for (const { name, crowd, milliseconds } of contenders) {
  const walked = crowd.positions().map(([x, y], id) => Math.hypot(x - agents[id][0], y - agents[id][1]));
  const mean = walked.reduce((sum, metres) => sum + metres) / agents.length;
  if (!(mean > RADIUS)) throw new Error(`the crowd of ${name} has not moved`);
  const each = ((milliseconds * 1e6) / agents.length / Number(ticks)).toFixed(0).padStart(4);
  const ratio = (contenders[0].milliseconds / milliseconds).toFixed(2);
  console.log(`  ${name.padEnd(44)}${each} ns  ${ratio} times as fast; ${mean.toFixed(1)} m from the start`);
}
