// @ts-check
// Keeps the tick that is wanted, fetches it, and draws it.
import { showActs, showSwitches } from "./acts.js";
import * as api from "./api.js";
import { showAgent, showDivergence } from "./inspector.js";
import { addBox, element, part, showFrame, showKey, tell } from "./panels.js";
import { plot } from "./plots.js";
import { Stage } from "./stage.js";
import { Tools } from "./tools.js";

/** @import { Agent, Change, Drawing, Frame, Lists, Run, Scene } from "./api.js" */

const OVERLAYS = ["mesh", "field", "roadmap", "rooms", "traffic", "dense"];
/** These change with every tick, and are drawn over the bodies. */
const LIVE = ["traffic", "dense"];
const [speed, colouring, floor] = ["speed", "colouring", "floor"].map((id) => element(id, HTMLSelectElement));
const [scrubber, tickBox, yDown] = ["scrubber", "tick", "y-down"].map((id) => element(id, HTMLInputElement));

/** @param {[api.Point, number]} circle @returns {api.Point[]} */
const circle = ([[x, y], radius]) =>
  Array.from({ length: 65 }, (_, step) => [
    x + radius * Math.cos((step * Math.PI) / 32),
    y + radius * Math.sin((step * Math.PI) / 32),
  ]);

class Viewer {
  /** In ticks, with a fraction while it plays. */
  time = 0;
  isPlaying = false;
  /** @type {Frame[]} */
  frames = [];
  /** @type {Record<string, Drawing[]>} */
  drawings = {};
  /** What each of those was fetched for. @type {Record<string, string>} */
  stamps = {};
  /** @type {Agent | null} */
  agent = null;
  /** @type {Lists["switches"]} */
  switches = [];
  /** What the frames were fetched for. */
  wanted = "";
  isFetching = false;
  isDirty = true;
  plotted = 0;
  /** Acts and fetches take turns, since each starts from the tick of the last. @type {Promise<unknown>} */
  turn = Promise.resolve();

  /** @param {Scene} scene @param {Run} run */
  constructor(scene, run) {
    this.run = run;
    this.names = scene.names;
    this.stage = new Stage(element("stage", HTMLCanvasElement));
    this.tools = new Tools(
      this.stage,
      (...acts) => this.change({ add: acts }),
      () => this.redraw(),
    );
    this.overlays = OVERLAYS.map((name) => addBox("overlays", "checkbox", name, () => this.redraw()));
    yDown.checked = run.isYDown;
    this.fit();
    floor.append(...run.floors.map((name, id) => new Option(name, String(id))));
    part("floors").hidden = run.floors.length < 2;
    colouring.value = run.colouring;
    scrubber.min = tickBox.min = String(run.first);
    element("save-scenario", HTMLButtonElement).disabled = !run.isScene;
    showDivergence(scene.divergence, scene.names);
    this.culprit = this.tools.inspected = scene.divergence?.agent ?? undefined;
    this.go(scene.divergence?.tick ?? run.first);
  }

  redraw() {
    this.isDirty = true;
  }

  fit() {
    this.stage.view.down = yDown.checked ? 1 : -1;
    this.stage.fit(this.run.bounds);
    this.redraw();
  }

  /** Whether it is still on its way to a far tick. */
  get isSeeking() {
    return !this.isPlaying && this.frames.length > 0 && this.frames[0].tick !== Math.ceil(this.time);
  }

  /** @param {boolean} isPlaying */
  play(isPlaying) {
    [this.isPlaying, this.time, this.wanted] = [isPlaying, this.frames[0]?.tick ?? this.time, ""];
    this.redraw();
  }

  /** @param {number} tick */
  go(tick) {
    this.play(false);
    this.time = Math.min(Math.max(Math.round(tick) || 0, this.run.first), 2 ** 32 - 2);
  }

  /** @template T @param {() => Promise<T>} work */
  inTurn(work) {
    const result = this.turn.then(work).catch((error) => {
      this.play(false);
      this.wanted = this.wish();
      tell(error);
      return undefined;
    });
    this.turn = result;
    return result;
  }

  /** @param {Change} change */
  change(change) {
    return this.inTurn(async () => {
      tell("");
      const outcome = await api.change(Math.ceil(this.time), change);
      [this.time, this.wanted] = [outcome.tick, ""];
      tell(outcome.notice ?? "");
      return outcome;
    });
  }

  /** @param {boolean} asScenario */
  save(asScenario) {
    return this.inTurn(async () => {
      const [typed, tick] = [element("name", HTMLInputElement).value.trim(), Math.ceil(this.time)];
      const name = asScenario || typed.endsWith(".log") ? typed : `${typed}.log`;
      const isSaved =
        (await api.save(tick, name, asScenario, false)) ||
        (confirm(`${name} exists. Overwrite it?`) && (await api.save(tick, name, asScenario, true)));
      tell(isSaved ? `Saved ${asScenario ? `${name}/scene.toml` : name}.` : "Nothing was saved.");
    });
  }

  wish() {
    return JSON.stringify([
      Math.ceil(this.time),
      colouring.value,
      floor.value,
      this.tools.inspected,
      this.overlays.map((box) => box.checked),
    ]);
  }

  async fetch() {
    const [wish, tick, before] = [this.wish(), Math.ceil(this.time), this.frames[0]];
    api.shown.floor = floor.value ? Number(floor.value) : undefined;
    const inspected = this.tools.inspected;
    const frame = await api.frame(0, tick, colouring.value, inspected);
    const other = this.names.length > 1 ? [await api.frame(1, frame.tick, colouring.value, undefined)] : [];
    const stamp = (/** @type {string} */ name) =>
      `${frame.revision} ${api.shown.floor} ${LIVE.includes(name) ? frame.tick : name === "ground" ? "" : frame.subject}`;
    const stale = ["ground", ...OVERLAYS.filter((_, index) => this.overlays[index].checked)].filter(
      (name) => this.stamps[name] !== stamp(name),
    );
    const details =
      stale.length || inspected !== undefined ? await api.details(frame.tick, stale, inspected) : undefined;
    for (const name of stale) this.stamps[name] = stamp(name);
    Object.assign(this.drawings, details?.drawings);
    if (details) {
      this.tools.list(details.lists);
      this.switches = details.lists.switches;
      showActs(
        details.acts,
        (change) => this.change(change),
        (tick) => this.go(tick),
      );
    }
    [this.frames, this.tools.frame, this.agent] = [[frame, ...other], frame, details?.agents[0] ?? null];
    showAgent(inspected, details?.agents ?? [], this.names, (id) => {
      this.tools.inspected = id;
    });
    this.show(frame, other[0]);

    const isOtherThere = other.every((second) => second.tick >= frame.tick || second.isAtEnd);
    this.wanted = (frame.tick === tick || frame.isAtEnd) && isOtherThere ? wish : "";
    if (frame.isAtEnd && this.time > frame.tick) this.time = frame.tick;
    if (this.isPlaying && (frame.isAtEnd || (this.run.isScene && frame.isFinished && !before?.isFinished)))
      this.play(false);
    if (!this.isPlaying || performance.now() > this.plotted + 500) {
      this.plotted = performance.now();
      plot(await api.timeline(), this.run.first, frame.last);
    }
  }

  /** @param {Frame} frame @param {Frame | undefined} other */
  show(frame, other) {
    showFrame(frame, this.run.tickRate);
    scrubber.max = String(frame.last);
    if (!scrubber.matches(":active")) scrubber.value = String(frame.tick);
    if (document.activeElement !== tickBox) tickBox.value = String(frame.tick);
    showSwitches(this.switches, frame, (change) => this.change(change));
    showKey(frame, [...this.drawings.ground, ...this.overlaid(OVERLAYS)]);
    part("overlaid").textContent =
      other?.tick !== frame.tick
        ? "The second log does not have this tick."
        : other.recorded === other.hash
          ? "The rings are the second run."
          : "The rings are a replay of the second log's commands. What that peer really had is known again at its next keyframe.";
    this.redraw();
  }

  /** The drawings of those overlays that are on. @param {string[]} names */
  overlaid(names) {
    return names.flatMap((name) => (this.overlays[OVERLAYS.indexOf(name)].checked && this.drawings[name]) || []);
  }

  draw() {
    const [stage, [frame, other]] = [this.stage, this.frames];
    const lag = this.isPlaying ? Math.min(Math.max(frame.tick - this.time, 0), 1) / this.run.tickRate : 0;
    stage.clear(this.run.isOpenGround ? "#fcfbf7" : "#c4c8ce");
    stage.draw([...this.drawings.ground, ...this.overlaid(OVERLAYS.filter((name) => !LIVE.includes(name)))]);
    stage.label(this.run.zones.filter(([, , floor]) => floor === (api.shown.floor ?? floor)));
    stage.bodies(frame, lag);
    stage.draw([...this.overlaid(LIVE), ...this.tools.preview()]);
    if (other?.tick === frame.tick) stage.rings(other, lag, "#111", 0, () => true);
    if (this.tools.selection.size) stage.rings(frame, lag, "#111", 1.5, (id) => this.tools.selection.has(id));
    if (this.agent) {
      const { path, neighbours, ranges, blocker } = this.agent;
      stage.draw([
        { colour: [90, 97, 112, 200], width: 1, lines: neighbours.map(([, there]) => [path[0], there]) },
        { colour: [17, 17, 17], width: 2, lines: [path] },
        { colour: [213, 94, 0], width: 1.5, lines: ranges.map(circle) },
      ]);
      stage.rings(frame, lag, "#e0002a", 5, (id) => id === blocker);
      stage.rings(frame, lag, "#111", 3, (id) => id === this.tools.inspected);
    }
    if (this.culprit !== undefined) stage.rings(frame, lag, "#e0002a", 10, (id) => id === this.culprit);
  }

  /** @param {number} seconds since the last call */
  advance(seconds) {
    const [ticksASecond, shown] = [this.run.tickRate * Number(speed.value), this.frames[0]?.tick];
    // If the kernel cannot keep up, time waits for it.
    if (this.isPlaying)
      this.time = Math.min(this.time + seconds * ticksASecond, (shown ?? this.time) + 1 + ticksASecond / 10);
    if (!this.isFetching && this.wanted !== this.wish()) {
      this.isFetching = true;
      this.inTurn(() => this.fetch()).then(() => {
        this.isFetching = false;
      });
    }
    const label = this.isPlaying ? "Pause" : this.isSeeking ? "Stop" : "Play";
    if (part("play").textContent !== label) part("play").textContent = label;
    if (shown !== undefined && (this.isDirty || this.isPlaying)) this.draw();
    this.isDirty = false;
  }
}

/** @param {Viewer} viewer */
function listen(viewer) {
  const turn = (/** @type {HTMLSelectElement} */ list, /** @type {number} */ by) => {
    list.selectedIndex =
      list !== colouring
        ? Math.min(Math.max(list.selectedIndex + by, 0), list.length - 1)
        : (list.selectedIndex + by) % list.length;
  };
  const step = (/** @type {number} */ ticks) => viewer.go(Math.ceil(viewer.time) + ticks);
  /** @type {Record<string, () => unknown>} */
  const buttons = {
    play: () => viewer.play(!viewer.isPlaying && !viewer.isSeeking),
    undo: () => viewer.change("undo"),
    redo: () => viewer.change("redo"),
    revert: () => viewer.change({ delete: null }),
    back: () => step(-1),
    forward: () => step(1),
    fit: () => viewer.fit(),
    "save-log": () => viewer.save(false),
    "save-scenario": () => viewer.save(true),
  };
  /** @type {Record<string, (ticks: number) => unknown>} */
  const keys = {
    " ": buttons.play,
    ArrowLeft: (ticks) => step(-ticks),
    ArrowRight: step,
    Home: () => viewer.go(0),
    End: () => viewer.go(Number(scrubber.max)),
    "+": () => turn(speed, 1),
    "-": () => turn(speed, -1),
    PageUp: () => turn(floor, 1),
    PageDown: () => turn(floor, -1),
    c: () => turn(colouring, 1),
    f: buttons.fit,
    s: () => viewer.tools.stop(false),
    h: () => viewer.tools.stop(true),
    Escape: () => {
      if (viewer.tools.cancel()) return;
      if (viewer.isSeeking) viewer.play(false);
      else Object.assign(viewer.tools, { selection: new Set(), inspected: undefined });
    },
    ...Object.fromEntries(viewer.tools.boxes.map((box, index) => [index + 1, () => box.click()])),
  };
  for (const [id, press] of Object.entries(buttons)) part(id).addEventListener("click", press);
  scrubber.addEventListener("input", () => viewer.go(scrubber.valueAsNumber));
  yDown.addEventListener("change", buttons.fit);
  tickBox.addEventListener("change", () => {
    if (tickBox.value) viewer.go(tickBox.valueAsNumber);
    tickBox.blur();
  });
  tickBox.addEventListener("keydown", ({ key }) => ["Enter", "Escape"].includes(key) && tickBox.blur());
  tickBox.addEventListener("blur", () => {
    tickBox.value = String(viewer.frames[0]?.tick ?? "");
  });
  addEventListener("keydown", (event) => {
    const type = event.target instanceof HTMLInputElement ? event.target.type : "";
    if (["text", "number"].includes(type) || (event.key === " " && ["checkbox", "radio"].includes(type))) return;
    const [isCommand, letter] = [event.ctrlKey || event.metaKey, event.key.toLowerCase()];
    if (isCommand && ["y", "z"].includes(letter))
      return part(letter === "y" || event.shiftKey ? "redo" : "undo").click();
    if (isCommand || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key](event.shiftKey ? viewer.run.tickRate : 1);
  });
  for (const kind of ["resize", "click", "keydown"]) addEventListener(kind, () => viewer.redraw());
}

async function start() {
  part("message").addEventListener("click", () => tell(""));
  const scene = await api.scene();
  document.title = part("title").textContent = scene.names.join(" and ") || "Lockstride";
  tell(scene.errors.join("\n"));
  if (!scene.run) return;
  const viewer = new Viewer(scene, scene.run);
  listen(viewer);
  for (let before = performance.now(); ; ) {
    const now = await new Promise(requestAnimationFrame);
    viewer.advance(Math.max(now - before, 0) / 1000);
    before = now;
  }
}

start().catch(tell);
