// Playback, saving and the server.
import assert from "node:assert/strict";
import { once } from "node:events";
import { request } from "node:http";
import { test } from "node:test";
import { lockstride, read, view, write } from "./harness.js";

test("scrubbing a replay shows the hash of each tick, both ways", async (context) => {
  lockstride("run siege --ticks 700 --record siege.log --hashes hashes.txt");
  const hashes = String(read("hashes.txt"))
    .split("\n")
    .map((line) => line.split(" ")[1]);
  const { page, reach } = await view(context, "siege.log");
  const expect = async (tick) => assert.equal(await (await reach(tick)).textContent(), hashes[tick]);
  await expect(0);
  for (const tick of [650, 123]) {
    await page.locator("#scrubber").fill(String(tick));
    await expect(tick);
  }
  await page.keyboard.press("ArrowLeft");
  await expect(122);
  await page.selectOption("#speed", "16");
  await page.click("#play");
  await expect(700);
});

test("one floor can be shown, and what is done there is saved for that floor", async (context) => {
  const { page, reach, drag } = await view(context, "tower");
  await page.locator("#counts", { hasText: "280 agents" }).waitFor();
  await page.selectOption("#floor", { label: "second" });
  await page.locator("#counts", { hasText: /\b70 agents/ }).waitFor();
  await page.keyboard.press("3");
  await drag([10, 12], [12, 14]);
  await reach(1);
  await page.fill("#name", "upstairs");
  await page.click("#save-scenario");
  await page.getByText("Saved upstairs").waitFor();
  assert.match(String(read("upstairs/scene.toml")), /add_obstacle\].*\nfloor = "second"\n$/s);
  assert.equal(JSON.parse(lockstride("run upstairs --ticks 1 --json")).refused, 0);
});

test("two logs open where they diverge, with the agent marked", async (context) => {
  lockstride("run plaza --ticks 400 --record a.log");
  lockstride("run plaza --ticks 400 --record b.log --inject-fault 250:17");
  const { page, reach } = await view(context, "a.log b.log");
  await reach(250);
  assert.equal(await page.textContent("#agent"), "Agent 17");
  assert.match(await page.textContent("#report"), /does not give the hash of b\.log/);
  assert.match(await page.textContent("#overlaid"), /a replay of the second/);
  await page.locator("#scrubber").fill("300");
  await reach(300);
  assert.match(await page.textContent("#overlaid"), /the second run/);
});

test("agents respond to paint and to orders, and all of it is saved", async (context) => {
  const name = "<img src=x onerror=alert(1)>";
  const scene = `map.wkt = "POLYGON ((0 0, 40 0, 40 20, 0 20))"\n[profile."${name}"]\n[door.gate]\nfrom = [30, 0]\nto = [30, 5]\n[[spawn]]\nat = [5, 10]\nprofile = "${name}"`;
  write("room.toml", scene);
  const { page, reach, pixel, drag } = await view(context, "room.toml");
  await reach(0);
  await page.mouse.click(...(await pixel(5, 10)));
  await page.getByText("Agent 0", { exact: true }).waitFor();
  assert.ok((await page.textContent("#summary")).includes(name));
  assert.equal(await page.locator("img").count(), 0);

  await page.selectOption("#layer", "follow");
  await page.getByLabel("5 brush").click();
  await drag([5, 10], [20, 15]);
  await reach(1);
  await page.locator("#scrubber").fill("500");
  await reach(500);
  const position = async () =>
    (await page.textContent("#summary"))
      .match(/position\((.*?), (.*?)\)/)
      .slice(1)
      .map((part) => Math.round(part));
  assert.deepEqual(await position(), [20, 15]);
  assert.match(await page.textContent("#summary"), /follow-1/);

  await page.getByLabel("6 eraser").click();
  await drag([19, 15], [21, 15]);
  await page.getByLabel("2 select").click();
  await drag([18, 13], [22, 17]);
  await page.mouse.click(...(await pixel(25, 18)), { button: "right" });
  await page.getByLabel("door gate").click();
  await page.getByLabel("3 obstacle").click();
  await drag([33, 10], [35, 12]);
  await reach(504);
  await page.locator("#scrubber").fill("800");
  const hash = await (await reach(800)).textContent();
  assert.deepEqual(await position(), [25, 18]);

  write("session.log", "precious");
  page.once("dialog", (dialog) => dialog.dismiss());
  await page.click("#save-log");
  await page.getByText("Nothing was saved.").waitFor();
  assert.equal(String(read("session.log")), "precious");
  page.once("dialog", (dialog) => dialog.accept());
  await page.click("#save-log");
  await page.getByText("Saved session.log.").waitFor();
  assert.match(lockstride("verify session.log"), /ok, ticks 0 to 800/);
  assert.ok(lockstride("info session.log --json").includes(hash));

  await page.click("#save-scenario");
  await page.getByText("Saved session/scene.toml.").waitFor();
  assert.equal(JSON.parse(lockstride("run session --json --trajectory saved.csv")).refused, 0);
  const rows = String(read("saved.csv"))
    .trim()
    .split("\n")
    .map((row) => row.split(",").map(Number));
  assert.ok(rows[400][2] > 15 && Math.round(rows.at(-1)[2]) === 25);
});

test("a broken log and a lost connection are told on the page", async (context) => {
  lockstride("run ring --ticks 200 --record whole.log");
  write("cut.log", read("whole.log").subarray(0, -9000));
  write("junk.log", "junk");
  await (await view(context, "junk.log")).page.getByText("junk.log: this is not a Lockstride log").waitFor();
  const { page, server, reach } = await view(context, "cut.log");
  await page.getByText("the log is cut short").waitFor();
  await reach(0);
  server.kill();
  await once(server, "exit");
  await page.click("#play");
  await page.getByText("The connection to lockstride is lost").waitFor();
});

test("the server answers only its own page, with only its own files", async (context) => {
  const { address } = await view(context, "ring");
  assert.match(address, /^http:\/\/127\.0\.0\.1:\d+\/$/);
  const status = async (path, headers, body) => {
    const sent = request(address, {
      path,
      method: body ? "POST" : "GET",
      headers: { "Content-Type": "application/json", ...headers },
    });
    const [response] = await once(sent.end(JSON.stringify(body)), "response");
    return response.resume().statusCode;
  };
  assert.equal(await status("/api/scene", {}), 200);
  assert.equal(await status("/api/scene", { Host: "example.test" }), 403);
  assert.equal(await status("/api/scene", { Origin: "http://example.test" }), 403);
  assert.equal(await status("/../Cargo.toml", {}), 404);
  assert.equal(await status("/api/save", {}, [0, { name: "sub/a.log", as_scenario: false, overwrite: true }]), 400);
});
