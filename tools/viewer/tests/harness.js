// Opens the viewer in Chromium. LOCKSTRIDE names the program; by default it is the release build.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { launch } from "../../browser.js";

const program = process.env.LOCKSTRIDE ?? fileURLToPath(new URL("../../../target/release/lockstride", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "viewer-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export const lockstride = (line) => execFileSync(program, line.split(" "), { cwd: folder, encoding: "utf8" });
export const read = (name) => readFileSync(join(folder, name));
export const write = (name, bytes) => writeFileSync(join(folder, name), bytes);

export async function serve(context, line, port = "0") {
  const server = spawn(program, ["view", "--no-open", "--port", port, ...line.split(" ")], { cwd: folder });
  context.after(() => server.kill());
  return { server, address: String(await once(server.stdout, "data")).trim() };
}

export async function view(context, line) {
  const { server, address } = await serve(context, line);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  context.after(() => page.close());
  page.on("pageerror", assert.fail);
  await page.goto(address);
  const reach = (tick) => page.waitForSelector(`#hash[data-tick="${tick}"]`);
  const pixel = async (x, y) => {
    const camera = JSON.parse(
      await page.waitForSelector("#stage[data-view]").then((stage) => stage.getAttribute("data-view")),
    );
    return [(x - camera.x) * camera.scale, (y - camera.y) * camera.down * camera.scale];
  };
  const drag = async (from, to) => {
    await page.mouse.move(...(await pixel(...from)));
    await page.mouse.down();
    await page.mouse.move(...(await pixel(...to)), { steps: 8 });
    await page.mouse.up();
  };
  /** Resolves to the hash of that tick. */
  const go = async (tick) => {
    await page.fill("#tick", String(tick));
    await page.keyboard.press("Enter");
    return (await reach(tick)).textContent();
  };
  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const click = async (x, y, options) => page.mouse.click(...(await pixel(x, y)), options);
  const tool = (name) => page.locator("#tools label", { hasText: name }).click();
  /** Each agent's position, velocity, radius, facing and state, by its id. */
  const bodies = (tick) =>
    page.evaluate(async (tick) => {
      const { BODY, frame } = await import("./api.js");
      const { ids, bodies } = await frame(0, tick, "state");
      return Object.fromEntries([...ids].map((id, at) => [id, [...bodies.slice(BODY * at, BODY * (at + 1))]]));
    }, tick);
  return { server, address, page, reach, pixel, drag, bodies, go, shows, click, tool };
}
