// node loading.js FOLDER
// FOLDER has the package installed, with hall.js beside it. This tests `init` and a panic, and then prints what the
// example comes to under Vite: from its dev server, and built.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import * as vite from "vite";
import { launch } from "../../browser.js";

const root = process.argv[2];
const own = join(root, "node_modules/lockstride");
const { call, getWord, init } = await import(pathToFileURL(join(own, "src/border.js")));

const files = { "/good": readFileSync(join(own, "lockstride.wasm")), "/page": "\n<!doctype html>", "/cut": "\0asm" };
const server = createServer(({ url }, response) => response.writeHead(url in files ? 200 : 404).end(files[url]));
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
const base = `http://127.0.0.1:${server.address().port}`;
await assert.rejects(init(`${base}/gone`), { status: "io", message: /\/gone: the server answered 404/ });
await assert.rejects(init(`${base}/page`), { status: "bad-input", message: /\/page: that is a web page/ });
await assert.rejects(init(`${base}/cut`), { status: "bad-input", message: /cannot load .*\/cut: / });
await assert.rejects(init("no-such.wasm"), { status: "io", message: /no-such.wasm: ENOENT/ });
await assert.rejects(init(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0)), { message: /not Lockstride's/ });
await init(`${base}/good`);
await init(relative(".", join(own, "lockstride.wasm")));
server.close();

// No input panics. But a wild pointer traps while the list is locked, and the next call then panics at that lock.
const [broken, sound] = [getWord("ls_commands_new"), getWord("ls_commands_new")];
assert.throws(() => call("ls_commands_count", broken, -16), { status: "panic", message: /trapped/ });
assert.throws(() => call("ls_commands_clear", broken), {
  name: "LockstrideError",
  status: "panic",
  message: /panicked at/,
});
call("ls_free", broken);
assert.equal(getWord("ls_commands_count", sound), 0);

const script = 'import { summary } from "./hall.js"; document.title = summary;';
writeFileSync(join(root, "index.html"), `<script type="module">${script}</script>`);
const listen = { host: "127.0.0.1", port: 0 };
const settings = { root, logLevel: "error", server: listen, preview: listen };
await vite.build(settings);
const [browser, titles] = [await launch(), []];
for (const site of [await (await vite.createServer(settings)).listen(), await vite.preview(settings)]) {
  const tab = await browser.newPage();
  tab.on("pageerror", assert.ifError);
  await tab.goto(site.resolvedUrls.local[0]);
  await tab.waitForFunction(() => document.title);
  titles.push(await tab.title());
  await site.close();
}
await browser.close();
assert.equal(titles[0], titles[1]);
console.log(titles[0]);
