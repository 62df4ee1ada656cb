// @ts-check
// What the pointer does on the stage, and the buttons that give commands.
import { BODY } from "./api.js";
import { addBox, element, part, refill, tell } from "./panels.js";

/** @import { Drawing, Frame, Lists, Outcome, Point } from "./api.js" */
/** @import { Stage } from "./stage.js" */
/** @typedef {(...acts: object[]) => Promise<Outcome | undefined>} Give */

const HINTS = {
  look: "Drag to pan, scroll to zoom, click an agent to inspect it.",
  select:
    "Drag a box round agents. Right-click sends them, or with Shift queues a goal; on an agent, they get in range. S stops them, and H has them hold.",
  obstacle: "Drag a box to place an obstacle. Click one to remove it.",
  alarm: "Click to frighten those within the radius, or with Shift to throw them.",
  brush: "Drag to paint the layer. A new layer takes its seats, line or path from the first stroke.",
  eraser: "Drag to take paint off the layer.",
  ground: "Drag a box to take ground away, or with Shift to add it.",
  terrain: "Drag a box to give it the terrain.",
  link: "Drag from one end of a new link to the other. With all floors shown, they may be on two.",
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
  /** The layer that the user has chosen. It is kept while an earlier tick is shown, at which it is not there. */
  #chosen = "";
  /** @type {string[]} */
  #layers = [];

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
    this.#layer.addEventListener("change", () => {
      this.#chosen = this.#layer.value;
    });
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
      if (stroke.length) await this.#finish(stroke, event);
      changed();
    });
    for (const assigned of [true, false]) {
      part(assigned ? "assign" : "unassign").addEventListener("click", async () => {
        if (this.selection.size === 0) return tell("Select some agents first.");
        await this.#onLayer([], assigned, (situation) => ({
          assign: { situation, agents: [...this.selection], assigned },
        }));
      });
    }
  }

  get #radius() {
    return element("radius", HTMLInputElement).valueAsNumber || 1;
  }

  /** Lists the layers that there are, and then those that can be made. @param {Lists} lists */
  list({ layers, terrains }) {
    this.#layers = layers;
    this.#chosen ||= layers.length ? `layer:${layers[0]}` : Object.keys(STANDARD)[0];
    const absent = [this.#chosen].filter((it) => it.startsWith("layer:") && !layers.includes(it.slice(6)));
    refill("layer", [layers, absent], () => [
      ...layers.map((name) => new Option(name, `layer:${name}`)),
      ...absent.map((value) => new Option(`${value.slice(6)} (not at this tick)`, value)),
      ...Object.keys(STANDARD).map((like) => new Option(`new: ${like}`, like)),
    ]);
    this.#layer.value = this.#chosen;
    refill("terrains", terrains, () => terrains.map((name) => new Option(name)));
  }

  /** Ends a drag with no act. Returns whether there was one. */
  cancel() {
    return this.#stroke.splice(0).length > 0;
  }

  /** The stroke or the box that is being dragged. @returns {Drawing[]} */
  preview() {
    if (this.#pans || this.#stroke.length === 0) return [];
    const [[x0, y0], [x1, y1]] = [this.#stroke[0], this.#stroke[this.#stroke.length - 1]];
    if (this.#tool === "link")
      return [
        {
          colour: [120, 70, 160],
          width: 2,
          lines: [
            [
              [x0, y0],
              [x1, y1],
            ],
          ],
        },
      ];
    if (["select", "obstacle", "ground", "terrain"].includes(this.#tool))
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

  /** @param {boolean} firm */
  stop(firm) {
    if (this.selection.size) this.give({ stop: { agents: [...this.selection], firm } });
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

  /** The agent that is drawn at a point, or within a few pixels. @param {Point} point */
  #agentAt([px, py]) {
    const gaps = this.#agents().map(({ id, x, y, radius }) => ({ id, gap: Math.hypot(x - px, y - py) - radius }));
    return gaps.filter(({ gap }) => gap * this.stage.view.scale < 6).sort((a, b) => a.gap - b.gap)[0]?.id;
  }

  /** @param {Point} to @param {boolean} queued */
  #order(to, queued) {
    const [agents, target] = [[...this.selection], this.#agentAt(to)];
    const isAttack = target !== undefined && !queued && !this.selection.has(target);
    return this.give(
      isAttack ? { approach: { agents, target, range: this.#radius } } : { move: { agents, to, queued } },
    );
  }

  /** @param {Point[]} stroke @param {MouseEvent} event */
  async #finish(stroke, { button, shiftKey }) {
    const [from, to, isClick, radius] = [stroke[0], stroke[stroke.length - 1], this.#travel < 4, this.#radius];
    const [corners, terrain] = [[from, to], element("terrain", HTMLInputElement).value.trim()];
    const between = (/** @type {number} */ value, /** @type {number} */ axis) =>
      (value - from[axis]) * (value - to[axis]) <= 0;
    /** @type {Record<string, object>} */
    const acts = {
      obstacle: isClick ? { demolish: { at: to } } : { obstacle: { corners } },
      alarm: { [shiftKey ? "blast" : "alarm"]: { at: to, radius } },
      ground: { ground: { corners, added: shiftKey } },
      terrain: { terrain: { corners, terrain } },
      link: { link: { ends: corners } },
    };
    if (button !== 0) {
      if (isClick && button === 2 && this.selection.size) await this.#order(to, shiftKey);
    } else if (isClick && ["look", "select"].includes(this.#tool)) {
      this.inspected = this.#agentAt(to);
      if (this.#tool === "select") this.selection = new Set(this.inspected === undefined ? [] : [this.inspected]);
    } else if (this.#tool === "select") {
      this.selection = new Set(this.#agents().flatMap(({ id, x, y }) => (between(x, 0) && between(y, 1) ? [id] : [])));
    } else if (this.#tool in acts) {
      await this.give(acts[this.#tool]);
    } else if (this.#tool !== "look") {
      const paint = { stroke: [...thinned(stroke, radius / 3), to], radius, erase: this.#tool === "eraser" };
      await this.#onLayer(stroke, !paint.erase, (situation) => ({ paint: { situation, ...paint } }));
    }
  }

  /**
   * Gives an act on the chosen layer. A new layer is made in the same step, so none is left if the act is refused.
   * @param {Point[]} stroke @param {boolean} mayMake @param {(situation: string) => object} act
   */
  async #onLayer(stroke, mayMake, act) {
    const [like, name] = [/** @type {keyof typeof STANDARD} */ (this.#chosen), this.#chosen.slice(6)];
    if (!(like in STANDARD))
      return this.#layers.includes(name) ? this.give(act(name)) : tell(`The layer ${name} is not there at this tick.`);
    if (!mayMake) return tell("Choose a layer that exists first.");
    const places = STANDARD[like] ? thinned(stroke, 1.2) : [];
    const made = await this.give({ layer: { like, with: element("with", HTMLInputElement).value, places } }, act(""));
    if (made) this.#chosen = `layer:${made.layer}`;
  }
}
