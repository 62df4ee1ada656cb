// Acts: taking them back, and saving them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { lockstride, read, view, write } from "./harness.js";

const ROOM = `ticks = 100
map.wkt = "POLYGON ((0 0, 40 0, 40 20, 0 20))"
zone.west.rect = [1, 1, 10, 19]
zone.east.rect = [30, 1, 39, 19]
door.gate = { from = [20, 0], to = [20, 5] }
situation.rush = { like = "in_a_hurry", zone = "east" }
[[spawn]]
count = 12
zone = "west"
goal = "east"
[[event]]
tick = 90
move = { agents = { first = 0, count = 12 }, goal = "west" }
`;
write("room.toml", ROOM);

const acts = (page, count) =>
  page.waitForFunction((count) => document.querySelectorAll("#acts li").length === count, count);
const options = (page) => page.locator("#layer option:not(:text('new:'))").allTextContents();

/** Saves the scenario and opens it: it must last until `tick`, and have every body as the page had it then. */
async function assertSaved(context, viewer, name, tick) {
  const seen = await viewer.go(tick).then(() => viewer.bodies(tick));
  await viewer.page.fill("#name", name);
  await viewer.page.click("#save-scenario");
  await viewer.shows("#message", `Saved ${name}/`);
  assert.ok(Number(String(read(`${name}/scene.toml`)).match(/^ticks = (\d+)/m)[1]) >= tick);
  const saved = await view(context, `./${name}`);
  assert.deepEqual(await saved.go(tick).then(() => saved.bodies(tick)), seen, name);
  await saved.page.close();
}

test("acts are undone, redone and deleted, and Esc cancels a drag", async (context) => {
  const { page, go, drag, tool, pixel, click, shows, reach } = await view(context, "room.toml");
  const untouched = await go(60);
  await go(10);
  await tool("obstacle");
  await page.mouse.move(...(await pixel(12, 2)));
  await page.mouse.down();
  await page.mouse.move(...(await pixel(14, 4)), { steps: 4 });
  await page.keyboard.press("Escape");
  await page.mouse.up();
  await drag([12, 6], [14, 14]);
  await reach(11);
  await acts(page, 1);
  const one = await go(60);
  assert.notEqual(one, untouched);
  for (const [keys, hash] of [
    ["Control+z", untouched],
    ["Control+Shift+Z", one],
  ]) {
    await page.keyboard.press(keys);
    await shows("#hash", hash);
  }
  await drag([24, 6], [26, 14]);
  await acts(page, 2);
  await click(13, 10);
  await shows("#acts", "remove obstacle 0");
  await page.locator("#acts li", { hasText: "add obstacle 0" }).getByText("delete").click();
  await acts(page, 1);
  await shows("#acts", "add obstacle 1");
  assert.equal(await go(60), untouched);
});

test("an act in a log branches it, and there is a way back", async (context) => {
  lockstride("run room.toml --record room.log");
  const { page, go, drag, tool, shows } = await view(context, "room.log");
  const recorded = await go(80);
  await go(20);
  await tool("obstacle");
  await drag([12, 6], [14, 14]);
  await shows("#branch", "from tick 21 on");
  assert.notEqual(await go(80), recorded);
  await page.click("#revert");
  await shows("#hash", recorded);
  assert.ok(await page.isHidden("#branch"));
});

test("an order that the scene will override is told of", async (context) => {
  const { drag, tool, click, shows, reach } = await view(context, "room.toml");
  await reach(0);
  await tool("select");
  await drag([0.2, 0.2], [11, 19.8]);
  await click(15, 10, { button: "right" });
  await shows("#message", "At tick 90 the scene gives 12 of these agents another order");
});

test("erased paint stays erased, also when saved after its layer has gone", async (context) => {
  const viewer = await view(context, "field");
  await viewer.go(40);
  await viewer.page.selectOption("#layer", "layer:trail");
  await viewer.tool("eraser");
  await viewer.drag([25, 5], [25, 25]);
  await viewer.shows("#acts", "erase trail");
  await assertSaved(context, viewer, "erased", 2750);
});

test("random acts, some after the scene's ticks, are saved as they were seen", async (context) => {
  for (let seed = 1; seed <= 3; seed++) {
    let state = seed;
    const random = (count) => {
      state = (state * 48271) % 2147483647;
      return (state >> 4) % count;
    };
    const viewer = await view(context, `room.toml --seed ${seed}`);
    const { page, go, drag, tool, click } = viewer;
    const point = () => [1 + random(38), 1 + random(18)];
    const box = ([x, y] = point()) => drag([x, y], [x + 1.3, y + 0.9]);
    const using = (name, act) => () => tool(name).then(() => act());
    const layer = async () =>
      page.selectOption("#layer", { index: random(await page.locator("#layer option").count()) });
    const select = using("select", () => drag([0.1, 0.1], [10 + random(30), 19.9]));
    const moves = [
      ...["obstacle", "ground", "terrain"].map((name) => using(name, box)),
      ...["brush", "brush", "eraser", "link"].map((name) =>
        using(name, () => layer().then(() => drag(point(), point()))),
      ),
      using("alarm", () => click(...point())),
      () => select().then(() => click(...point(), { button: "right" })),
      () => select().then(() => page.keyboard.press(["s", "h"][random(2)])),
      () =>
        select()
          .then(layer)
          .then(() => page.click("#assign")),
      () => page.getByLabel("door gate").click(),
      () => page.keyboard.press("Control+z"),
    ];
    for (let count = 0; count < 20; count++) {
      await go(10 * random(20) + 5);
      await moves[random(moves.length)]();
      // Requests take turns, so the act has ended when a later one is answered.
      await page.fill("#name", ".");
      await page.click("#save-log");
      await viewer.shows("#message", "plain name");
      await page.click("#message");
    }
    assert.ok((await page.locator("#acts li").count()) >= 8);
    await assertSaved(context, viewer, `random-${seed}`, 260);
  }
});

test("layers that need a signal get one, which can be switched", async (context) => {
  const viewer = await view(context, "room.toml");
  await viewer.reach(0);
  await viewer.tool("brush");
  for (const like of ["stay_in", "seat", "traffic_light"]) {
    await viewer.page.selectOption("#layer", like);
    if (like === "traffic_light") {
      await viewer.drag([12, 5], [12, 15]);
      await viewer.shows("#message", "road");
      await viewer.page.fill("#with", 'road = "east"');
    }
    await viewer.drag([12, 5], [12, 15]);
    await viewer.page.getByLabel(`signal ${like}-1`).click();
    await viewer.shows("#acts", `turn ${like}-1 on`);
  }
  await assertSaved(context, viewer, "signals", 80);
});

test("the chosen layer is kept, and what is refused leaves none and says why", async (context) => {
  const { page, go, drag, tool, shows, reach } = await view(context, "room.toml");
  await go(20);
  await page.selectOption("#layer", "talk");
  await tool("eraser");
  await drag([12, 5], [12, 15]);
  await shows("#message", "Choose a layer that exists");
  await tool("select");
  await drag([0.2, 0.2], [15, 19.8]);
  await page.click("#unassign");
  await tool("brush");
  await page.fill("#radius", "5000");
  await drag([12, 5], [12, 15]);
  await shows("#message", "refused");
  assert.deepEqual(await options(page), ["rush"]);

  await page.fill("#radius", "2");
  await drag([12, 5], [12, 15]);
  await reach(21);
  await go(5);
  await shows("#layer", "talk-1 (not at this tick)");
  await go(30);
  assert.equal(await page.inputValue("#layer"), "layer:talk-1");

  await page.selectOption("#layer", "layer:rush");
  await tool("eraser");
  await drag([33, 5], [33, 15]);
  await shows("#message", "the zone `east`, which cannot be erased");
  await acts(page, 1);
});
