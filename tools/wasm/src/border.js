// @ts-check
// Calls into the C interface, which is compiled to WebAssembly. lockstride.h has its layouts.

const STATUSES = /** @type {const} */ ([
  "ok",
  "null",
  "stale-handle",
  "short-buffer",
  "bad-argument",
  "bad-input",
  "not-found",
  "io",
  "panic",
]);

/** @typedef {(typeof STATUSES)[number]} Status */
/** @typedef {readonly [x: number, y: number]} Point */
/** @typedef {{ at: Point, interest?: number } | { zone: number, interest?: number }} Stop */
/** A point, a zone, or the nearest of several zones. @typedef {Stop | readonly Stop[]} Goal */
/** A number, or bytes to pass by their address. @typedef {number | bigint | ArrayBufferView} Argument */

/** A call has failed, and has changed nothing. */
export class LockstrideError extends Error {
  /** @param {Status} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.name = "LockstrideError";
    /** The kind of failure. */
    this.status = status;
  }
}

export const NONE = 0xffff_ffff;

/** @type {{ memory: WebAssembly.Memory, functions: Record<string, (...values: (number | bigint)[]) => number> } | undefined} */
let library;
/** Where arguments and results lie in the module's memory. Its size is in words of eight bytes. */
const scratch = { address: 0, words: 0 };

function loaded() {
  if (!library) throw new LockstrideError("bad-argument", "await init() first");
  return library;
}

/** Where this package's module is. */
function ownModule() {
  // Vite's dev server moves a package's code into a cache, and leaves its other files where they are.
  const [root, cached] = import.meta.url.split("/.vite/deps/");
  return cached ? `${root}/lockstride/lockstride.wasm` : new URL("../lockstride.wasm", import.meta.url);
}

/** @param {string | URL} address @returns {Promise<BufferSource>} */
async function download(address) {
  // Through a variable, so that a bundler for the web does not look for it.
  const files = "node:fs/promises";
  const isPath = typeof location === "undefined" && !/^[a-z]{2,}:/i.test(String(address));
  if (isPath || String(address).startsWith("file:")) {
    const { readFile } = await import(/* @vite-ignore */ /* webpackIgnore: true */ files);
    return readFile(isPath ? address : new URL(address));
  }
  const response = await fetch(address);
  if (!response.ok) throw new Error(`the server answered ${response.status} ${response.statusText}`.trim());
  return response.arrayBuffer();
}

/** @param {string | URL | BufferSource} source */
async function compile(source) {
  const isAddress = typeof source === "string" || source instanceof URL;
  const refuse = (/** @type {Status} */ status, /** @type {unknown} */ cause) => {
    const words = cause instanceof Error ? cause.message : cause;
    throw new LockstrideError(status, `cannot load ${isAddress ? source : "the bytes given"}: ${words}`);
  };
  const bytes = isAddress ? await download(source).catch((cause) => refuse("io", cause)) : source;
  const module = await WebAssembly.compile(bytes).catch(async (cause) => {
    const isPage = /^\s*</.test(await new Blob([bytes]).slice(0, 100).text());
    const page =
      "that is a web page, as a server sends for a file that it lacks. Pass the URL of lockstride.wasm to init()";
    return refuse("bad-input", isPage ? page : cause);
  });
  const isOwn = WebAssembly.Module.exports(module).some(({ name }) => name === "ls_rules_version");
  return isOwn ? module : refuse("bad-input", "that module is not Lockstride's");
}

/**
 * Loads the WebAssembly module. Call it once, before anything else.
 * @param {string | URL | BufferSource} [source] by default the file beside this package's code. A string is relative
 *   to the page, or in Node to the working directory.
 * @returns {Promise<void>}
 */
export async function init(source = ownModule()) {
  const { exports } = await WebAssembly.instantiate(
    await compile(some(source)),
    // ggrs imports clocks. A match tells the time by its ticks, so here they stand still.
    new Proxy({}, { get: () => new Proxy({}, { get: () => () => 0 }) }),
  );
  library ??= { memory: /** @type {WebAssembly.Memory} */ (exports.memory), functions: /** @type {never} */ (exports) };
  library.functions.ls_keep_panics?.();
}

/** Peers can play together only if theirs are equal. */
export const rulesVersion = () => loaded().functions.ls_rules_version();

/** How commands, saves and logs are laid out. Peers need the same. */
export const formatVersion = () => loaded().functions.ls_format_version();

/** The view is good until the next call. @param {number} address @param {number} [length] */
const bytesAt = (address, length) => new Uint8Array(loaded().memory.buffer, address >>> 0, length);
const padded = (/** @type {number} */ length) => 8 * Math.ceil(length / 8);

/**
 * Calls a function with `values`, and then with what `results` makes of the address of `room` bytes.
 * @param {string} name @param {Argument[]} values @param {number} room @param {(address: number) => number[]} results
 */
function invoke(name, values, room, results) {
  const { functions } = loaded();
  const length = values.reduce(
    (/** @type {number} */ sum, value) => sum + (typeof value === "object" ? padded(value.byteLength) : 0),
    padded(room),
  );
  if (length / 8 >= scratch.words) {
    if (scratch.words) functions.ls_deallocate(scratch.address, scratch.words);
    scratch.address = functions.ls_allocate(length / 4 + 64) >>> 0;
    scratch.words = scratch.address && length / 4 + 64;
    if (!scratch.address) throw new LockstrideError("bad-argument", "out of memory");
  }
  let next = scratch.address + padded(room);
  const passed = values.map((value) => {
    if (typeof value !== "object") return value;
    const address = next;
    bytesAt(address).set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    next += padded(value.byteLength);
    return address;
  });
  try {
    return STATUSES[functions[name](...passed, ...results(scratch.address))];
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    // A panic traps. So does running out of memory, which leaves no message.
    const message = lastError().startsWith("Lockstride has") ? lastError() : `Lockstride has trapped: ${error.message}`;
    throw new LockstrideError("panic", `${message}; please report it`);
  }
}

function lastError() {
  const message = bytesAt(loaded().functions.ls_last_error());
  return new TextDecoder().decode(message.subarray(0, message.indexOf(0)));
}

/** @param {Status} status */
function check(status) {
  if (status !== "ok") throw new LockstrideError(status, lastError());
}

/** @param {string} name @param {Argument[]} values */
export function call(name, ...values) {
  check(invoke(name, values, 0, () => []));
}

/** For a function with one result of `size` bytes. @param {string} name @param {number} size @param {Argument[]} values */
export function get(name, size, ...values) {
  check(invoke(name, values, size, (address) => [address]));
  return new DataView(loaded().memory.buffer, scratch.address, size);
}

/** @param {string} name @param {Argument[]} values */
export const getWord = (name, ...values) => get(name, 4, ...values).getUint32(0, true);

/** @param {string} name @param {Argument[]} values */
export const getFlag = (name, ...values) => get(name, 1, ...values).getUint8(0) !== 0;

/** Undefined in place of the error "not-found". @template T @param {() => T} question */
export function maybe(question) {
  try {
    return question();
  } catch (error) {
    if (error instanceof LockstrideError && error.status === "not-found") return undefined;
    throw error;
  }
}

/**
 * For a function that gives a list with items of `size` bytes, perhaps after a flag. The bytes are good until the next call.
 * @param {string} name @param {number} size @param {Argument[]} values
 */
export function borrow(name, size, values, hasFlag = false) {
  const attempt = (/** @type {number} */ capacity) =>
    invoke(name, values, 8 + size * capacity, (address) => [
      ...(hasFlag ? [address + 4] : []),
      address + 8,
      capacity,
      address,
    ]);
  const head = () => new DataView(loaded().memory.buffer, scratch.address, 8);
  const status = attempt(Math.floor((scratch.words * 4) / size));
  check(status === "short-buffer" ? attempt(head().getUint32(0, true)) : status);
  return { bytes: bytesAt(scratch.address + 8, size * head().getUint32(0, true)), flag: head().getUint8(4) !== 0 };
}

/** A copy of such a list. @param {string} name @param {number} size @param {Argument[]} values */
export const list = (name, size, ...values) => borrow(name, size, values).bytes.slice();

/** @template T @param {Uint8Array} bytes @param {number} size @param {(item: DataView) => T} read */
export const each = (bytes, size, read) =>
  Array.from({ length: bytes.length / size }, (_, index) =>
    read(new DataView(bytes.buffer, bytes.byteOffset + index * size, size)),
  );

/** @param {DataView} view @returns {Point} */
export const readPoint = (view, offset = 0) => [view.getFloat64(offset, true), view.getFloat64(offset + 8, true)];

/** @param {Uint8Array} bytes with a terminating zero */
export const readText = (bytes) => new TextDecoder().decode(bytes.subarray(0, -1));

/** @template T @param {T} value @returns {NonNullable<T>} */
export function some(value) {
  if (value === null || value === undefined) throw new LockstrideError("null", `an argument is ${value}`);
  return value;
}

/** WebAssembly would take anything at all for a whole number. @param {number} value */
export function word(value) {
  if (some(value) >>> 0 !== value)
    throw new LockstrideError("bad-argument", `${value} is not a whole number from 0 to ${NONE}`);
  return value;
}

/** @param {number | bigint} value */
export function long(value) {
  const isWhole = typeof some(value) === "bigint" || Number.isSafeInteger(value);
  if (!isWhole || value < 0 || value >= 2n ** 64n)
    throw new LockstrideError("bad-argument", `${value} is not a whole number of 64 bits`);
  return BigInt(value);
}

/** @param {number} value */
export const real = (value) => (typeof some(value) === "number" ? value : Number.NaN);

/** @param {Point} point */
export const xy = (point) => [real(some(point)[0]), real(point[1])];

/** @param {string} value */
export const text = (value) => new TextEncoder().encode(`${some(value)}\0`);

/** @param {Uint8Array} bytes @returns {Argument[]} */
export function blob(bytes) {
  if (!ArrayBuffer.isView(some(bytes))) throw new LockstrideError("bad-argument", "expected a Uint8Array");
  return [bytes, bytes.byteLength];
}

/** @param {ArrayLike<number>} agents @returns {Argument[]} */
export const ids = (agents) => [Uint32Array.from(some(agents), word), word(agents.length)];

/** @param {readonly Point[]} corners @returns {Argument[]} */
export const points = (corners) => [Float64Array.from(some(corners).flatMap(xy)), corners.length];

/** A struct of doubles, and then of 32-bit words. @param {number[]} doubles @param {number[]} words */
export function struct(doubles, words) {
  const bytes = new Uint8Array(8 * doubles.length + 4 * words.length);
  new Float64Array(bytes.buffer, 0, doubles.length).set(doubles.map(real));
  new Uint32Array(bytes.buffer, 8 * doubles.length).set(words.map(word));
  return bytes;
}

/** @param {Goal} goal @returns {Argument[]} */
export function goals(goal) {
  const stops = [some(goal)].flat();
  const bytes = new Uint8Array(32 * stops.length);
  for (const [index, stop] of stops.entries()) {
    const interest = some(stop).interest ?? 0;
    bytes.set(
      "zone" in stop ? struct([0, 0, interest], [1, stop.zone]) : struct([...xy(stop.at), interest], [0, 0]),
      32 * index,
    );
  }
  return [bytes, stops.length];
}

const forgotten = new FinalizationRegistry((/** @type {number} */ handle) => call("ls_free", handle));

/** Something that the module holds until it is freed. */
export class Handle {
  /** @param {number} handle */
  constructor(handle) {
    /** @readonly */
    this.handle = handle;
    forgotten.register(this, handle, this);
  }

  /** Frees it now, and not when it is collected. Any later use throws. */
  free() {
    if (forgotten.unregister(this)) call("ls_free", this.handle);
  }
}
