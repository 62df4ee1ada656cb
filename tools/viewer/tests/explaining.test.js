// What the page tells of a run.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { lockstride, read, serve, view, write } from "./harness.js";

/** Clicks an agent where the page has drawn it. */
async function inspect({ bodies, click, shows }, id, tick) {
  await click(...(await bodies(tick))[id].slice(0, 2));
  await shows("#agent", new RegExp(`Agent ${id}$`));
}

/** How many pixels of the stage have a colour. */
const pixels = (page, colour) =>
  page.evaluate((colour) => {
    const stage = document.getElementById("stage");
    const { data } = stage.getContext("2d").getImageData(0, 0, stage.width, stage.height);
    return data.filter((_, at) => at % 4 === 0 && colour.every((part, by) => data[at + by] === part)).length;
  }, colour);

test("a unit says where it goes and who holds it up", async (context) => {
  const viewer = await view(context, "gate");
  const { page, go } = viewer;
  await go(300);
  await inspect(viewer, 23, 300);
  const summary = await page.textContent("#summary");
  assert.match(summary, /It is ordered to the zone west\./);
  assert.doesNotMatch(summary, /[{}]|\(0, 0\)/);
  const blocker = page.locator("#summary button").first();
  const id = (await blocker.textContent()).match(/\d+/)[0];
  await page.evaluate(() => new Promise(requestAnimationFrame));
  assert.ok((await pixels(page, [224, 0, 42])) > 20);
  await blocker.click();
  await viewer.shows("#agent", new RegExp(`Agent ${id}$`));
});

test("ranges, terrain, traffic and links are ordered and shown", async (context) => {
  write(
    "two.toml",
    'map.wkt = "POLYGON ((0 0, 40 0, 40 20, 0 20))"\n[[spawn]]\nat = [5, 10]\n[[spawn]]\nat = [30, 10]',
  );
  const { page, tool, drag, click, shows, reach } = await view(context, "two.toml");
  await reach(0);
  await tool("terrain");
  await drag([2, 2], [12, 18]);
  await shows("#legend", "water");
  await tool("link");
  await drag([20, 2], [25, 2]);
  await shows("#legend", "link");
  await tool("select");
  await click(5, 10);
  await click(30, 10, { button: "right" });
  await shows("#summary", "within 2.0 m of agent 1");
  assert.match(await page.textContent("#summary"), /terrainwater/);

  const gate = await view(context, "gate");
  await gate.page.getByLabel("traffic").check();
  await gate.go(300);
  await gate.shows("#legend", "route");
});

test("maps are drawn as their editors draw them", async (context) => {
  write("a.map", "height 2\nwidth 2\nmap\n@.\n..\n");
  write("grid.toml", "map = { file = 'a.map', cell_size = 5 }");
  for (const [line, isDown] of [
    ["grid.toml", true],
    ["grid.toml --y-up", false],
    ["gate", false],
  ]) {
    const { pixel } = await view(context, line);
    assert.equal((await pixel(0, 1))[1] < (await pixel(0, 8))[1], isDown, line);
  }
  const pictures = ["", " --y-down", " --y-up"].map((flag) => {
    lockstride(`render grid.toml --tick 0 --size 100 -o a.png${flag}`);
    return read("a.png");
  });
  assert.deepEqual([pictures[0].equals(pictures[1]), pictures[0].equals(pictures[2])], [true, false]);
});

test("a log that is damaged in the middle opens, alone and in a comparison", async (context) => {
  lockstride("run ring --ticks 900 --record sound.log");
  const bytes = read("sound.log");
  bytes[Math.floor(bytes.length * 0.7)] ^= 255;
  write("damaged.log", bytes);
  for (const line of ["damaged.log", "sound.log damaged.log", "damaged.log sound.log"]) {
    const { go, shows } = await view(context, line);
    await shows("#message", /damaged\.log: after tick \d+ the log is damaged/);
    await go(50);
  }
});

test("a comparison names the logs, and shows the agent of each", async (context) => {
  lockstride("run ring --ticks 100 --record a.log");
  lockstride("run ring --ticks 100 --record b.log --inject-fault 50:7");
  const { page, shows } = await view(context, "a.log b.log");
  await shows("#summary", /In a\.log.*In b\.log/);
  assert.deepEqual((await page.locator("#differences th").allTextContents()).slice(1), ["a.log", "b.log"]);
});

test("the field overlay follows the goal, and all that is drawn has a key", async (context) => {
  const groups = Array.from(
    { length: 15 },
    (_, at) => `[group.g${at}]\n[[spawn]]\nat = [${2 + 2 * at}, 18]\ngroup = "g${at}"`,
  );
  write(
    "key.toml",
    `map.wkt = "POLYGON ((0 0, 40 0, 40 20, 0 20))"
zone = { west.rect = [0, 0, 3, 9], east.rect = [37, 0, 40, 9] }
door.gate = { from = [20, 0], to = [20, 2] }
profile.default.navigation = "field"
[[spawn]]\nat = [10, 5]\ngoal = "east"
[[event]]\ntick = 20\nmove = { agents = 0, goal = "west" }
${groups.join("\n")}`,
  );
  const viewer = await view(context, "key.toml");
  const { page, go, shows } = viewer;
  await page.selectOption("#colouring", "group");
  await shows("#legend", "g14");
  const swatches = await page
    .locator("#legend li", { hasText: /^g\d/ })
    .locator("span")
    .evaluateAll((all) => all.map((it) => it.style.background));
  assert.equal(new Set(swatches).size, 15);
  await shows("#legend", "door");
  await shows("#mark-key", "spawn");

  await go(10);
  await inspect(viewer, 0, 10);
  const field = async (act) => {
    const [answer] = await Promise.all([page.waitForResponse(/parts=[^&]*field/), act()]);
    return (await answer.json()).drawings.field;
  };
  const east = await field(() => page.getByLabel("field").check());
  await shows("#legend", east[0].label);
  assert.notDeepEqual(await field(() => go(30)), east);
});

test("the timeline, the tick box, a far seek and Space", async (context) => {
  const { page, go, reach, shows } = await view(context, "gate");
  await reach(0);
  assert.equal(await page.getAttribute("#scrubber", "max"), "5400");
  await go(40);
  await page.keyboard.press("ArrowRight");
  await reach(41);
  assert.equal(await page.inputValue("#tick"), "41");
  await page.getByLabel("mesh").focus();
  await page.keyboard.press("Space");
  assert.deepEqual([await page.getByLabel("mesh").isChecked(), await page.textContent("#play")], [true, "Play"]);
  await page.fill("#tick", "4000000000");
  await page.keyboard.press("Enter");
  await shows("#play", "Stop");
  await page.keyboard.press("Escape");
  await shows("#play", "Play");
});

test("after a restart with another file, the page shows that file alone", async (context) => {
  const { page, server, address, reach, shows } = await view(context, "ring");
  await reach(0);
  server.kill();
  await once(server, "exit");
  await serve(context, "gate", new URL(address).port);
  await page.click("#forward");
  await shows("#title", "gate");
  await shows("#counts", "30 agents");
});

test("a folder that a built-in scene shadows is told of", async (context) => {
  lockstride("new ring siege");
  await (await view(context, "siege")).shows("#message", "write ./siege");
});

test("render colours trails as it is told", () => {
  const [state, heading] = ["state", "heading"].map((by) => {
    lockstride(`render gate --to 200 --size 200 --colour ${by} -o trails.png`);
    return read("trails.png");
  });
  assert.ok(!state.equals(heading));
});
