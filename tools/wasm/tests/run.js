// node run.js FOLDER node|chromium LOG
// FOLDER has the package installed, with hall.js and interface.js beside it. This prints what both come to.
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launch } from "../../browser.js";

const [folder, engine, logPath] = process.argv.slice(2);

async function run(base) {
  const [{ summary, log }, { commands }] = [await import(`${base}/hall.js`), await import(`${base}/interface.js`)];
  return { summary, commands, log: [...log] };
}

async function inChromium() {
  const page = '<script type="importmap">{"imports": {"lockstride": "/node_modules/lockstride/src/index.js"}}</script>';
  const server = createServer(({ url }, response) => {
    const isFile = /\.(js|wasm)$/.test(url);
    response.setHeader("Content-Type", isFile ? "text/javascript" : "text/html");
    response.end(isFile ? readFileSync(join(folder, url)) : page);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const browser = await launch();
  try {
    const tab = await browser.newPage();
    await tab.goto(`http://127.0.0.1:${server.address().port}/`);
    return await tab.evaluate(run, "");
  } finally {
    await browser.close();
    server.close();
  }
}

const { summary, commands, log } = await (engine === "node" ? run(pathToFileURL(folder)) : inChromium());
writeFileSync(logPath, Uint8Array.from(log));
console.log(`${summary}\n${commands}`);
