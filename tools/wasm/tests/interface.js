// Encodes one command of each kind, and tests the queries and the errors. It runs in Node and in a browser.
import { Commands, init, LockstrideError, Match, rect, Scenario, World } from "lockstride";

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
  list.addProfile("ogre", "radius = 1\nspeed = 2\nreverse_speed = 0.5\nmass = 4\nfriction = 8\ntraffic = false");
  list.changeProfile(4, "radius = 0.5\nspeed = 3\nreverse_speed = 1\nmass = 2\nfriction = 3");
  list.approach(agents, { agent: 4 }, 2, 0.75);
  list.approach(agents, { obstacle: 2 ** 40 }, 2);
  list.approach(agents, { zone: 3 }, 2);
  list.approach(agents, { at: point }, 2);
  list.face(agents, point);
  list.formationFacing(agents, point, [1, 0]);
  list.impulse(agents, point);
  list.blast(point, 0.75, 6);
  list.addGround(corners);
  list.removeGround(corners, true);
  list.addZone(5, "pond", corners, { terrain: "water", cost: 2, speedFactor: 0.5, isExit: true });
  list.removeZone(5);
  list.setTerrain(5, "ice");
  list.setTerrain(5);
  list.addDoor(7, "gate", [0, 0], point, { open: false, passLayers: 6 });
  list.removeDoor(7);
  const lift = { from: [0, 0], to: [1.5, -2.1], time: 2, cost: 3, capacity: 4, layers: 5, bothWays: true, open: false };
  list.addLink(8, "lift", lift);
  list.removeLink(8);
  list.openLink(8);
  list.closeLink(8);
  list.endLink([1, 9]);
  return Array.from(list.encode(), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

const worldOf = (toml) => World.create(Scenario.parse(toml));

/** Steps, at first with the list, until agent 0 has an event of this kind, for at most 20 s. */
function comes(world, list, kind) {
  for (let tick = 0; tick < 600; tick++) {
    world.step(list);
    list.clear();
    if (world.events().some((event) => event.kind === kind && event.agent === 0)) return true;
  }
  return false;
}

function testTerrain() {
  const scenario = Scenario.parse(
    "map.wkt = 'POLYGON ((0 0, 10 0, 10 10, 0 10))'\nprofile.default.terrain.water = 'blocked'\n" +
      "zone.river.rect = [4, 0, 6, 10]\ndoor.gate = { from = [8, 0], to = [8, 10], open = false }",
  );
  const cave = rect(10, 0, 12, 2);
  scenario.setBounds([0, 0], [20, 10]);
  scenario.addTerrainGrid("marsh", [0, 0], 1, 2, Uint8Array.of(0, 1));
  scenario.addTerrain("sand", cave);
  scenario.setTerrain(0, "water");
  scenario.setPassLayers(0, 1);
  const [world, list] = [World.create(scenario), new Commands()];
  const map = world.mapFor(0);
  expect([world.terrainAt([1.5, 0.5]), world.bounds()], ["marsh", [0, 0, 20, 10]]);
  expect([map.isWalkable([5, 5]), map.castRay([1, 5], [9, 5]).distance, map.walls().length], [false, 3, 16]);
  expect([map.fieldDirections({ at: [3, 5] }, [[1, 5]]), map.fieldLines({ at: [3, 5] }).length > 3], [1, 0, true]);
  expect(
    [world.lines("ground").length, world.lines("zones")[3].item, world.grid().length],
    [4, 0, world.report().agents],
  );
  expect(Math.round(world.mapFor(0, 1).nearestWalkable([4.5, 5])[0]), 3);

  list.setTerrain(0);
  list.addGround(cave);
  list.addZone(world.nextZoneId(), "cave", cave);
  list.addDoor(world.nextDoorId(), "hatch", [11, 0], [11, 1]);
  world.step(list);
  expect([world.findZone("cave"), world.findDoor("hatch"), world.terrainAt([11, 1])], [1, 1, "sand"]);
  expect([map.isWalkable([11.5, 0.5]), map.findPath([1, 5], { at: [9, 5] }).points], [true, [1, 5, 9, 5]]);
}

function testAFight() {
  const world = worldOf(
    "profile.ogre = { mass = 4, friction = 2 }\n" +
      "spawn = [{ at = [0, 0] }, { at = [8, 0] }, { at = [0, 20], profile = 'ogre' }]",
  );
  const [knight, prey, ogre, list] = [0, 1, 2, new Commands()];
  list.approach([knight], { agent: prey }, 2, 0.5);
  expect(comes(world, list, "in-range"), true);
  const [[one, other], [order]] = [world.agents(), world.orders(knight)];
  const gap = Math.hypot(...one.position.map((part, axis) => part - other.position[axis])) - one.radius - other.radius;
  expect(gap > 0.49 && gap < 2.01, true);
  expect([order.kind, order.target.agent, order.range, order.minRange], ["approach", prey, 2, 0.5]);
  expect(world.orders(prey)[0].target, undefined);
  list.teleport(prey, [30, 0]);
  expect(comes(world, list, "out-of-range"), true);
  list.remove([prey]);
  expect(comes(world, list, "target-gone"), true);

  list.approach([ogre], { agent: ogre }, 2);
  list.face([ogre], [0, 0]);
  list.impulse([ogre], [8, 0]);
  world.step(list);
  expect([world.refusal(0), world.refusal(1)], ["agent 2 cannot approach itself", "the direction has no length"]);
  const [x, y] = world.impulseVelocity(ogre);
  expect([x > 1.8 && x <= 2, y, world.impulseVelocity(prey)], [true, 0, undefined]);

  list.clear();
  list.addObstacle(2 ** 40, rect(40, 0, 42, 2));
  list.approach([knight], { obstacle: 2 ** 40 }, 1);
  list.approach([ogre], { at: [3, 25] }, 1);
  world.step(list);
  expect([world.orders(knight)[0].target.obstacle, world.orders(ogre)[0].target.at], [2 ** 40, [3, 25]]);
  const errors = [null, 1, {}, { agent: -1 }].map((target) => status(() => list.approach([knight], target, 2)));
  expect(errors, ["null", "bad-argument", "bad-argument", "bad-argument"]);
}

function testTheSpatialIndex() {
  const all = worldOf(
    "profile.red.layers = [1]\nprofile.ghost.layers = []\nzone.camp.rect = [4, -1, 10, 1]\n" +
      "spawn = [{ at = [0, 0] }, { at = [2, 0] }, { at = [5, 0], profile = 'red' },\n" +
      "{ at = [9, 0], profile = 'red' }, { at = [0, 30], profile = 'ghost' }]",
  ).bodies();
  const [red, origin] = [all.onLayers(1 << 1), [0, 0]];
  expect([all.except(0).nearest(origin).id, all.nearest([0, 29]).id], [1, 4]);
  expect([red.nearest(origin, 6).id, red.nearest(origin, 4), all.onLayers(~1).nearest(origin).id], [2, undefined, 2]);
  expect(all.kNearest([6, 0], 3), [2, 3, 1]);
  expect(JSON.stringify(red.nearestToEach(1 << 0, 4)), "[[1,2]]");
  expect(all.except(0).inCircle(origin, 5.5), [1, 2]);
  expect([red.inBox([6, 1], [1, -1]), red.except(2).inZone(0)], [2, 3]);
  const [ray, disc] = [all.except(0).castRay(origin, [20, 0]), red.castDisc(origin, [20, 0], 0.5)];
  expect([ray.agent.id, ray.distance, ray.point, ray.normal], [1, 1.75, [1.75, 0], [-1, 0]]);
  expect([disc.agent.id, disc.distance, all.castRay([0, 1], [20, 1])], [2, 4.25, undefined]);
  const calls = [() => all.inZone(1), () => all.onLayers(0.5), () => all.nearest(origin, Number.NaN)];
  expect(calls.map(status), ["not-found", "bad-argument", "bad-argument"]);
}

function testSpawnReceipts() {
  const [world, list] = [worldOf("spawn = [{ at = [0, 9], tick = 1 }]"), new Commands()];
  list.alarmAround([90, 90], 1);
  list.from(2, 7);
  const index = list.count();
  list.spawn({ at: [0, 0], count: 3 });
  // The lower player's command applies first, though it is later in the list.
  list.from(1);
  list.spawn({ at: [9, 0] });
  world.step(list);
  const [receipts, receipt] = [world.spawns(), world.spawnOf(4)];
  expect([receipts.length, receipts[0].scheduled, receipts[1].index, world.spawnOf(5)], [3, true, 2, undefined]);
  expect([receipt.index, receipt.scheduled], [index, false]);
  expect([receipt.first, receipt.count, receipt.player, receipt.sequence], [2, 3, 2, 7]);
}

function testTheBacklog() {
  const world = worldOf(
    "search_budget = 1\nmap.wkt = 'POLYGON ((0 0, 40 0, 40 20, 0 20), (18 4, 22 4, 22 16, 18 16))'",
  );
  const list = new Commands();
  for (let y = 6; y < 14; y++) list.spawn({ at: [5, y], goal: { at: [35, y] } });
  world.step(list);
  const { standing, walking } = world.backlog();
  expect([standing > 0 && standing <= 8, walking], [true, 0]);
}

function testAMatch() {
  const worlds = [worldOf(""), worldOf("")];
  const peers = worlds.map((world, own) => Match.create(world, { players: 2, own, inputDelay: 1, rollback: 8 }));
  const [list, changes] = [new Commands(), []];
  list.spawn({ at: [1, 1], count: 3, goal: { at: [9, 9] } });
  peers[1].send(list);
  expect(peers[0].status().missing, [1]);
  for (let frame = 0; frame < 400; frame++) {
    if (frame === 50) peers[1].leave();
    if (frame === 100) peers[1].rejoin();
    for (const [own, peer] of peers.entries()) {
      peer.stopAt(300);
      for (const { to, packet } of peer.advance()) peers[to].receive(own, packet);
      for (let notice = peer.next(worlds[own]); notice; notice = peer.next(worlds[own]))
        if (own === 0 && notice.kind !== "tick") changes.push(notice.kind, notice.player);
    }
  }
  expect([changes, peers[1].status().isFinished, peers[0].peer(1).isPlaying], [["left", 1, "joined", 1], true, true]);
  expect(worlds[0].save(), worlds[1].save());
  expect(worlds[1].report().agents, 3);
}

await init();
export const commands = everyCommand();
testAFight();
testTerrain();
testTheSpatialIndex();
testSpawnReceipts();
testTheBacklog();
testAMatch();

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

{
  const [level, deck] = [Scenario.create(), Scenario.create()];
  const end = (floor, x) => ({ floor, edge: [0, 4].map((y) => [x, y]) });
  level.addPolygon(rect(0, 0, 10, 4));
  deck.addPolygon(rect(16, 0, 30, 4));
  level.addFloor("deck", 3, deck);
  level.addRamp("stairs", end(0, 10), end(1, 16));
  const floors = level.floors();
  const { height, isRamp, floor } = floors.locate(floors.placeNear([13, 2], 1));
  expect([height, isRamp, floors.name(floor), floors.find("deck")], [1.5, true, "stairs", 1]);
  const goal = floors.place(1, [28, 2]);
  level.addLink("lift", { from: [1, 2], to: goal, time: 1, holds: true });
  const [world, list] = [World.create(level), new Commands()];
  list.spawn({ at: [1, 2], goal: { at: goal } });
  list.spawn({ floor });
  for (let tick = 0; tick < 90; tick++) world.step(tick ? undefined : list);
  expect([world.agent(0).state, world.linkProgress(0).progress, world.linkProgress(0).to], ["on-link", 1, goal]);
  expect([world.findLink("lift"), world.nextLinkId(), world.location(1).floor], [0, 1, floor]);
  expect([...world.bodies().onFloor(floor).inCircle([1, 2], 99)], [1]);
  list.clear();
  list.endLink([0]);
  world.step(list);
  expect([world.events()[0].kind, world.locations()[2], world.fixedLocations()[3]], ["left-link", 3, 1]);
  deck.setNavMesh([0, 0, 0, 8, 0, 2, 8, 4, 2, 0, 4, 0], [0, 1, 2, 3], { sizes: [4], zIsUp: true });
  expect(deck.floors().locate([4, 1]).height, 1);
}
