// @ts-check
// What the pointer does on the stage, and the buttons that give commands.
import { BODY } from "./api.js";
import { addBox, element, part, tell } from "./panels.js";

/** @import { Drawing, Frame, Point } from "./api.js" */
/** @import { Stage } from "./stage.js" */
/** @typedef {(act: object) => Promise<{ situation: number | null } | undefined>} Give */

const HINTS = {
  look: "Drag to pan, scroll to zoom, click an agent to inspect it.",
  select: "Drag a box round agents. Right-click sends them; S stops them.",
  obstacle: "Drag a box to place an obstacle.",
  alarm: "Click to frighten those within the radius.",
  brush: "Drag to paint the layer. A new layer takes its seats, line or path from the first stroke.",
  eraser: "Drag to take paint off the layer.",
};
/** The standard situations, and whether each needs places. */
const STANDARD = {
  in_a_hurry: false,
  follow: true,
  gathering: false,
  talk: false,
  group: false,
  close: false,
  queue: true,
  vending: true,
  bench: true,
  crossing: false,
  stay_in: false,
  seat: true,
  traffic_light: false,
  exclusive: true,
};

/** The points of a stroke that are at least `gap` apart. @param {Point[]} stroke @param {number} gap */
function thinned(stroke, gap) {
  const kept = stroke.slice(0, 1);
  for (const point of stroke) {
    const [x, y] = kept[kept.length - 1];
    if (Math.hypot(point[0] - x, point[1] - y) >= gap) kept.push(point);
  }
  return kept;
}

export class Tools {
  /** @type {Set<number>} */
  selection = new Set();
  /** @type {number | undefined} */
  inspected;
  /** @type {Frame | undefined} */
  frame;
  #tool = "look";
  /** In the world, since the button went down. @type {Point[]} */
  #stroke = [];
  #pans = false;
  #travel = 0;
  #layer = element("layer", HTMLSelectElement);
  /** The layer to choose once the list has it. @type {number | undefined} */
  #awaited;
  #listed = "";

  /** @param {Stage} stage @param {Give} give @param {() => void} changed */
  constructor(stage, give, changed) {
    this.stage = stage;
    this.give = give;
    this.boxes = Object.entries(HINTS).map(([tool, hint], index) =>
      addBox("tools", "radio", `${index + 1} ${tool}`, () => {
        this.#tool = tool;
        part("hint").textContent = hint;
      }),
    );
    this.boxes[0].click();
    const pixel = (/** @type {MouseEvent} */ event) => /** @type {Point} */ ([event.offsetX, event.offsetY]);
    const canvas = stage.canvas;
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      stage.hold(stage.toWorld(pixel(event)), pixel(event), 1.002 ** -event.deltaY);
      changed();
    });
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      [this.#stroke, this.#travel] = [[stage.toWorld(pixel(event))], 0];
      this.#pans = event.button !== 0 || this.#tool === "look";
    });
    canvas.addEventListener("pointermove", (event) => {
      if (this.#stroke.length === 0) return;
      this.#travel += Math.hypot(event.movementX, event.movementY);
      if (this.#pans) stage.hold(this.#stroke[0], pixel(event));
      else this.#stroke.push(stage.toWorld(pixel(event)));
      changed();
    });
    canvas.addEventListener("pointerup", async (event) => {
      const stroke = this.#stroke.splice(0);
      if (stroke.length) await this.#finish(stroke, event.button);
      changed();
    });
    for (const assigned of [true, false]) {
      part(assigned ? "assign" : "unassign").addEventListener("click", async () => {
        if (this.selection.size === 0) return tell("Select some agents first.");
        const situation = await this.#situation([]);
        if (situation !== undefined) await give({ assign: { situation, agents: [...this.selection], assigned } });
      });
    }
  }

  get #radius() {
    return element("radius", HTMLInputElement).valueAsNumber || 1;
  }

  /** Lists the layers that there are, and then those that can be made. @param {[number, string][]} situations */
  list(situations) {
    if (this.#listed === JSON.stringify(situations)) return;
    this.#listed = JSON.stringify(situations);
    const chosen = String(this.#awaited ?? this.#layer.value);
    const options = [
      ...situations.map(([id, name]) => new Option(name, String(id))),
      ...Object.keys(STANDARD).map((like) => new Option(`new: ${like}`, like)),
    ];
    this.#layer.replaceChildren(...options);
    if (options.some((option) => option.value === chosen)) [this.#layer.value, this.#awaited] = [chosen, undefined];
  }

  /** The stroke or the box that is being dragged. @returns {Drawing[]} */
  preview() {
    if (this.#pans || this.#stroke.length === 0) return [];
    const [[x0, y0], [x1, y1]] = [this.#stroke[0], this.#stroke[this.#stroke.length - 1]];
    if (["select", "obstacle"].includes(this.#tool))
      return [
        {
          colour: [0, 114, 178, 60],
          width: 0,
          lines: [
            [
              [x0, y0],
              [x1, y0],
              [x1, y1],
              [x0, y1],
            ],
          ],
        },
      ];
    return [
      {
        colour: [0, 114, 178, 60],
        width: 2 * this.#radius * this.stage.view.scale,
        lines: [[[x0, y0 + 1e-3], ...this.#stroke]],
      },
    ];
  }

  stop() {
    if (this.selection.size) this.give({ stop: { agents: [...this.selection] } });
  }

  /** @returns {{ id: number, x: number, y: number, radius: number }[]} */
  #agents() {
    const bodies = this.frame?.bodies ?? [];
    return Array.from(this.frame?.ids ?? [], (id, index) => ({
      id,
      x: bodies[BODY * index],
      y: bodies[BODY * index + 1],
      radius: bodies[BODY * index + 4],
    }));
  }

  /** @param {Point[]} stroke @param {number} button */
  async #finish(stroke, button) {
    const [from, to, isClick] = [stroke[0], stroke[stroke.length - 1], this.#travel < 4];
    const between = (/** @type {number} */ value, /** @type {number} */ axis) =>
      (value - from[axis]) * (value - to[axis]) <= 0;
    if (button !== 0) {
      if (isClick && button === 2 && this.selection.size)
        await this.give({ move: { agents: [...this.selection], to } });
    } else if (isClick && ["look", "select"].includes(this.#tool)) {
      const gaps = this.#agents().map(({ id, x, y, radius }) => ({
        id,
        gap: Math.hypot(x - to[0], y - to[1]) - radius,
      }));
      this.inspected = gaps.filter(({ gap }) => gap * this.stage.view.scale < 6).sort((a, b) => a.gap - b.gap)[0]?.id;
      if (this.#tool === "select") this.selection = new Set(this.inspected === undefined ? [] : [this.inspected]);
    } else if (this.#tool === "select") {
      this.selection = new Set(this.#agents().flatMap(({ id, x, y }) => (between(x, 0) && between(y, 1) ? [id] : [])));
    } else if (this.#tool === "obstacle") {
      await this.give({ obstacle: { id: 0, corners: [from, to] } });
    } else if (this.#tool === "alarm") {
      await this.give({ alarm: { at: to, radius: this.#radius } });
    } else if (this.#tool !== "look") {
      const situation = await this.#situation(stroke);
      const paint = {
        situation,
        stroke: [...thinned(stroke, this.#radius / 3), to],
        radius: this.#radius,
        erase: this.#tool === "eraser",
      };
      if (situation !== undefined) await this.give({ paint });
    }
  }

  /** The chosen layer's id. A new one is made first. @param {Point[]} stroke */
  async #situation(stroke) {
    const like = /** @type {keyof typeof STANDARD} */ (this.#layer.value);
    if (!(like in STANDARD)) return Number(like);
    const layer = {
      id: 0,
      name: "",
      like,
      with: element("with", HTMLInputElement).value,
      places: STANDARD[like] ? thinned(stroke, 1.2) : [],
    };
    const made = await this.give({ layer });
    this.#awaited = made?.situation ?? undefined;
    return made?.situation ?? undefined;
  }
}
