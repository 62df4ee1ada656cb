// @ts-check
// node run-wasm.mjs MODULE.wasm REQUEST ANSWER
import { readFileSync, writeFileSync } from "node:fs";
import { argv } from "node:process";

/** @typedef {{ memory: WebAssembly.Memory, buffer(length: number): number, answer(): number }} Exports */

const [module, requestPath, answerPath] = argv.slice(2);
// ggrs is built into the module along with the C interface. Its imports are never called.
const imports = new Proxy({}, { get: () => new Proxy({}, { get: () => () => 0 }) });
const { instance } = await WebAssembly.instantiate(readFileSync(module), imports);
const wasm = /** @type {Exports} */ (/** @type {unknown} */ (instance.exports));

/**
 * The module's buffer, at this length. The memory may grow, so it is looked up last.
 * @param {number} length
 */
function view(length) {
  const address = wasm.buffer(length) >>> 0;
  return new Uint8Array(wasm.memory.buffer, address, length);
}

const request = readFileSync(requestPath);
view(request.length).set(request);
writeFileSync(answerPath, view(wasm.answer()));
