// @ts-check
// Keeps the tick that is wanted, fetches it, and draws it.
import * as api from "./api.js";
import { addBox, element, part, showAgent, showFrame, tell } from "./panels.js";
import { plot } from "./plots.js";
import { Stage } from "./stage.js";
import { Tools } from "./tools.js";

/** @import { Agent, Drawing, Frame, Run, Scene } from "./api.js" */

const OVERLAYS = ["mesh", "field", "roadmap", "rooms", "dense"];
const [speed, colouring, floor] = ["speed", "colouring", "floor"].map((id) => element(id, HTMLSelectElement));
const [scrubber, tickBox] = ["scrubber", "tick"].map((id) => element(id, HTMLInputElement));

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
    this.sides = scene.names.length;
    this.stage = new Stage(element("stage", HTMLCanvasElement));
    this.tools = new Tools(
      this.stage,
      (act) => this.give(act),
      () => this.redraw(),
    );
    this.overlays = OVERLAYS.map((name) => addBox("overlays", "checkbox", name, () => this.redraw()));
    this.doors = run.doors
      .slice(0, 200)
      .map((name, id) =>
        addBox("switches", "checkbox", `door ${name || id}`, (open) => this.give({ door: { id, open } })),
      );
    this.signals = run.signals
      .slice(0, 200)
      .map((name, id) =>
        addBox("switches", "checkbox", `signal ${name || id}`, (on) => this.give({ signal: { id, on } })),
      );
    this.stage.fit(run.bounds);
    floor.append(...run.floors.map((name, id) => new Option(name, String(id))));
    part("floors").hidden = run.floors.length < 2;
    colouring.value = run.colouring;
    scrubber.min = tickBox.min = String(run.first);
    element("save-scenario", HTMLButtonElement).disabled = !run.isScene;
    part("comparison").hidden = !scene.divergence;
    part("report").textContent = scene.divergence?.report ?? "";
    this.culprit = this.tools.inspected = scene.divergence?.agent ?? undefined;
    this.go(scene.divergence?.tick ?? run.first);
  }

  redraw() {
    this.isDirty = true;
  }

  /** @param {boolean} isPlaying */
  play(isPlaying) {
    [this.isPlaying, this.time, this.wanted] = [isPlaying, this.frames[0]?.tick ?? this.time, ""];
    part("play").textContent = isPlaying ? "Pause" : "Play";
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

  /** @param {object} act */
  give(act) {
    return this.inTurn(async () => {
      tell("");
      const answer = await api.act(Math.ceil(this.time), act);
      [this.time, this.wanted] = [answer.tick, ""];
      return answer;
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
    const frame = await api.frame(0, tick, colouring.value);
    const other = this.sides > 1 ? [await api.frame(1, frame.tick, colouring.value)] : [];
    const stamp = (/** @type {string} */ name) =>
      `${frame.revision} ${api.shown.floor} ${name === "dense" ? frame.tick : name === "ground" ? "" : this.tools.inspected}`;
    const stale = ["ground", ...OVERLAYS.filter((_, index) => this.overlays[index].checked)].filter(
      (name) => this.stamps[name] !== stamp(name),
    );
    const inspected = this.tools.inspected;
    const details =
      stale.length || inspected !== undefined ? await api.details(frame.tick, stale, inspected) : undefined;
    for (const name of stale) this.stamps[name] = stamp(name);
    Object.assign(this.drawings, details?.drawings);
    if (details) this.tools.list(details.situations);
    [this.frames, this.tools.frame, this.agent] = [[frame, ...other], frame, details?.agent ?? null];
    showAgent(inspected, this.agent);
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
    for (const [id, box] of this.doors.entries()) box.checked = frame.doors[id];
    for (const [id, box] of this.signals.entries()) box.checked = frame.signals[id];
    part("overlaid").textContent =
      other?.tick !== frame.tick
        ? "The second log does not have this tick."
        : other.recorded === other.hash
          ? "The rings are the second run."
          : "The rings are a replay of the second log's commands. What that peer really had is known again at its next keyframe.";
    this.redraw();
  }

  draw() {
    const [stage, [frame, other]] = [this.stage, this.frames];
    const lag = this.isPlaying ? Math.min(Math.max(frame.tick - this.time, 0), 1) / this.run.tickRate : 0;
    const overlays = (/** @type {string[]} */ names) =>
      names.flatMap((name) => (this.overlays[OVERLAYS.indexOf(name)].checked && this.drawings[name]) || []);
    stage.clear(this.run.isOpenGround ? "#fcfbf7" : "#c4c8ce");
    stage.draw([...this.drawings.ground, ...overlays(OVERLAYS.slice(0, -1))]);
    stage.label(this.run.zones.filter(([, , floor]) => floor === (api.shown.floor ?? floor)));
    stage.bodies(frame, lag);
    stage.draw([...overlays(["dense"]), ...this.tools.preview()]);
    if (other?.tick === frame.tick) stage.rings(other, lag, "#111", 0, () => true);
    if (this.tools.selection.size) stage.rings(frame, lag, "#111", 1.5, (id) => this.tools.selection.has(id));
    if (this.agent) {
      const { path, neighbours } = this.agent;
      stage.draw([
        { colour: [90, 97, 112, 200], width: 1, lines: neighbours.map(([, there]) => [path[0], there]) },
        { colour: [17, 17, 17], width: 2, lines: [path] },
      ]);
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
    play: () => viewer.play(!viewer.isPlaying),
    back: () => step(-1),
    forward: () => step(1),
    fit: () => viewer.stage.fit(viewer.run.bounds),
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
    s: () => viewer.tools.stop(),
    Escape: () => Object.assign(viewer.tools, { selection: new Set(), inspected: undefined }),
    ...Object.fromEntries(viewer.tools.boxes.map((box, index) => [index + 1, () => box.click()])),
  };
  for (const [id, press] of Object.entries(buttons)) part(id).addEventListener("click", press);
  scrubber.addEventListener("input", () => viewer.go(scrubber.valueAsNumber));
  tickBox.addEventListener("change", () => viewer.go(tickBox.valueAsNumber));
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement && ["text", "number"].includes(event.target.type);
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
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
