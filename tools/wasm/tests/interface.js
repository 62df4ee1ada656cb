// Encodes one command of each kind, and tests the queries and the errors. It runs in Node and in a browser.
import { Commands, init, LockstrideError, Scenario, World } from "lockstride";

function expect(found, wanted) {
  if (String(found) !== String(wanted)) throw new Error(`found ${found}, expected ${wanted}`);
}

function status(call) {
  try {
    call();
  } catch (error) {
    return error instanceof LockstrideError && error.message ? error.status : error;
  }
}

function everyCommand() {
  const [point, agents, list] = [[1.5, -2.1], [1, 9], new Commands()];
  const corners = [[0, 0], [1, 0], point];
  const zones = [{ zone: 1 }, { zone: 2 }];
  const stops = [{ at: point, interest: 2 }, { zone: 1 }];
  list.from(2, 6, true);
  list.spawn({ at: point, count: 2, profile: 3, goal: stops[0], leave: true, radius: 0.5, tag: 1n << 40n, group: 4 });
  list.remove(agents);
  list.teleport(3, point);
  list.stop(agents);
  list.hold(agents);
  list.setSpeed(agents, 0.75);
  list.setRadius(agents, 0.75);
  list.setProfile(agents, 4);
  list.setTag(3, 2 ** 40);
  list.move(agents, zones, true);
  list.queue(agents, zones, true);
  list.patrol(agents, stops);
  list.follow(agents, 4);
  list.formation(agents, point);
  list.drive(3, point);
  list.addObstacle(2 ** 40, corners);
  list.removeObstacle(2 ** 40);
  list.openDoor(3);
  list.closeDoor(3);
  list.mix(Uint8Array.of(7, 8));
  list.alarmAround(point, 0.75);
  list.alarmZone(3);
  list.alarmEverywhere();
  list.setPanic(agents, 0.75);
  list.fell(agents);
  list.raise(agents);
  list.removeSituation(3);
  list.paint(3, corners, 0.5, true);
  list.assign(agents, 4);
  list.unassign(agents, 4);
  list.setSignal(3, true);
  list.joinGroup(agents, 4);
  list.leaveGroup(agents);
  list.dissolveGroup(3);
  list.setMood(agents, 0.75, -1);
  list.setObserver(3, point);
  list.removeObserver(3);
  list.addSituation(5, Scenario.parse("[situation.a]"), 0);
  list.formGroup(agents, 4, stops, { repeat: true });
  list.addProfile("ogre", "radius = 1\nspeed = 2");
  list.changeProfile(4, "radius = 0.5\nspeed = 3");
  return Array.from(list.encode(), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

await init();
export const commands = everyCommand();

const before = Scenario.parse("zone.b.rect = [9, 0, 12, 3]\nspawn = [{ at = [0, 0], goal = 'b' }]");
const after = Scenario.parse("zone.a.rect = [0, 9, 3, 12]\nzone.b.rect = [9, 0, 12, 3]");
const patched = World.fromBundle(World.create(before).bundle()).carryOver(after);
const [order] = patched.orders(0);
expect([patched.changes().includes("zone `a` was added"), patched.findProfile("default")], [true, 0]);
expect([order.kind, order.zones, order.leader, order.patrol], ["move-to-zones", 1, undefined, false]);

const held = World.create(
  Scenario.parse(
    "map.wkt = 'POLYGON ((0 0, 20 0, 20 1, 0 1, 0 0))'\nevent = [{ tick = 1, hold = 0 }]\n" +
      "spawn = [{ at = [10, 0.5] }, { at = [2, 0.5], goal = [18, 0.5], tick = 1 }]",
  ),
);
held.step();
expect([held.events()[1].kind, held.events()[1].subject, held.waitReason(0)], ["blocked", 0, undefined]);
expect([held.waitReason(1).kind, held.waitReason(1).subject], ["body", 0]);

const scenario = Scenario.parse(
  "[door.'tür']\nfrom = [9, 9]\nto = [9, 20]\nopen = false\n[[spawn]]\nat = [1, 5]\ngoal = [900, 5]\ntag = 8",
);
const [world, list] = [World.create(Scenario.decode(scenario.encode())), new Commands()];
list.openDoor(7);
world.step(list);
const [agent] = world.agents();
expect([world.events()[0].kind, world.refusal(0)], ["refused", "there is no door 7"]);
expect([agent.tag, agent.state, agent.radius, agent.position[1], agent.group], [8, "moving", 0.25, 5, undefined]);
expect([world.positions(0.5)[0].toFixed(3), world.fixedPositions()[1], world.agent(1)], [1.023, 5 << 16, undefined]);
expect(
  [world.isOpen(scenario.find("door", "tür")), scenario.clip(1), world.castRay([4, 10], [12, 10]).distance],
  [false, "walk", 5],
);
const path = world.findPath([4, 15], { at: [12, 15] }, 0.25);
expect([path.reachesGoal, path.points.length > 2, path.points.at(-1)], [true, true, [12, 15]]);

// The module's memory grows, which ends every view of it.
const [save, { hash }] = [world.save(), world.report()];
list.spawn({ at: [-200, 0], count: 20_000 });
world.step(list);
expect([world.positions().length, world.agents().at(-1).id, world.agentsInCircle([1, 5], 1)], [40_002, 20_000, 0]);
world.restore(save);
expect(world.report().hash, hash);

expect(
  status(() => list.stop(null)),
  "null",
);
expect(
  status(() => list.setSpeed([0], Number.NaN)),
  "bad-argument",
);
expect(
  status(() => list.stop([Number.NaN])),
  "bad-argument",
);
expect(
  status(() => world.positions(1, new Float32Array(1))),
  "short-buffer",
);
expect(
  status(() => world.restore(new Uint8Array(9))),
  "bad-input",
);
world.free();
world.free();
expect(
  status(() => world.step()),
  "stale-handle",
);
