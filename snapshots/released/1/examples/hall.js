// @ts-check
import { Commands, init, rect, Scenario, World } from "lockstride";

await init();
const scenario = Scenario.create();
scenario.addPolygon(rect(0, 0, 40, 20));
scenario.addHole(rect(18, 4, 22, 16));
const exit = scenario.addZone("exit", rect(38, 0, 40, 20));
const [world, commands] = [World.create(scenario), new Commands()];
const [squad, xy] = [[...Array(30).keys()], new Float32Array(2 * 50)];
let left = 0;

world.record();
for (let tick = 1; tick <= 900; tick++) {
  commands.clear();
  if (tick === 1) commands.spawn({ at: [5.1, 10], count: 50 });
  if (tick === 10) commands.move(squad, { zone: exit }, true);
  if (tick === 200) commands.addObstacle(1, rect(26, 0, 28, 8));
  world.step(commands);

  left += world.events().filter((event) => event.kind === "left").length;
  world.positions(0.5, xy); // To draw halfway between two ticks.
}
export const log = world.stopRecording();
export const summary = `${left} left; ${world.report().hash}`;
for (const object of [commands, world, scenario]) object.free();
