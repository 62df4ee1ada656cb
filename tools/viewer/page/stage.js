// @ts-check
// The camera, and everything that is drawn in the world's coordinates.
import { BODY } from "./api.js";

/** @import { Drawing, Frame, Point } from "./api.js" */

/** Sizes a canvas to its box, and clears it. It is then drawn on in CSS pixels. @param {HTMLCanvasElement} canvas */
export function prepare(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "11px system-ui, sans-serif";
  return pen;
}

/** @param {number[]} colour */
export const css = ([red, green, blue, alpha = 255]) => `rgb(${red} ${green} ${blue} / ${alpha / 255})`;

/** A drawing's outline is made once. @type {WeakMap<Drawing, Path2D>} */
const paths = new WeakMap();

export class Stage {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = prepare(canvas);
    /** The world's point at the top left corner, pixels to the metre, and 1 if y runs down the screen or else -1. */
    this.view = { x: 0, y: 0, scale: 1, down: -1 };
  }

  /** @param {number[]} bounds */
  fit([x0, y0, x1, y1]) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const scale = Math.min(width / (x1 - x0), height / (y1 - y0));
    Object.assign(this.view, {
      x: (x0 + x1 - width / scale) / 2,
      y: (y0 + y1 - (this.view.down * height) / scale) / 2,
      scale,
    });
  }

  /** @param {Point} pixel @returns {Point} */
  toWorld([left, top]) {
    return [this.view.x + left / this.view.scale, this.view.y + (this.view.down * top) / this.view.scale];
  }

  /** Puts a point of the world under a pixel. @param {Point} point @param {Point} pixel */
  hold([x, y], [left, top], zoom = 1) {
    const scale = Math.min(Math.max(this.view.scale * zoom, 0.02), 2000);
    Object.assign(this.view, { x: x - left / scale, y: y - (this.view.down * top) / scale, scale });
  }

  /** @param {string} background */
  clear(background) {
    this.pen = prepare(this.canvas);
    this.pen.fillStyle = background;
    this.pen.fillRect(0, 0, this.canvas.width, this.canvas.height);
    this.canvas.dataset.view = JSON.stringify(this.view);
  }

  /** @param {Drawing[]} drawings */
  draw(drawings) {
    const [pen, { x, y, scale, down }] = [this.pen, this.view];
    pen.save();
    pen.transform(scale, 0, 0, down * scale, -x * scale, -down * y * scale);
    pen.lineCap = pen.lineJoin = "round";
    for (const drawing of drawings) {
      const path = paths.get(drawing) ?? new Path2D();
      for (const line of paths.has(drawing) ? [] : drawing.lines) {
        for (const [index, point] of line.entries()) path[index ? "lineTo" : "moveTo"](...point);
      }
      paths.set(drawing, path);
      pen.fillStyle = pen.strokeStyle = css(drawing.colour);
      pen.lineWidth = drawing.width / scale;
      if (drawing.width) pen.stroke(path);
      else pen.fill(path, "evenodd");
    }
    pen.restore();
  }

  /** Names in the top left corner of outlines that have room for them. @param {[string, Point[], number][]} labels */
  label(labels) {
    const [pen, { x, y, scale, down }] = [this.pen, this.view];
    /** @type {number[][]} */
    const taken = [];
    pen.fillStyle = "#6b6450";
    for (const [name, outline] of labels.slice(0, 200)) {
      const [xs, ys] = [0, 1].map((axis) => outline.map((point) => point[axis]));
      const [left, top] = [
        (Math.min(...xs) - x) * scale + 3,
        Math.min(...ys.map((it) => down * (it - y))) * scale + 12,
      ];
      const right = left + pen.measureText(name).width;
      const overlaps = taken.some(([start, end, line]) => left < end && start < right && Math.abs(line - top) < 11);
      if (overlaps || right > (Math.max(...xs) - x) * scale) continue;
      pen.fillText(name, left, top);
      taken.push([left, right, top]);
    }
  }

  /**
   * Visits the bodies in view, as they were `lag` seconds before the frame.
   * @param {Frame} frame @param {number} lag
   * @param {(index: number, left: number, top: number, radius: number) => void} visit
   */
  #each({ bodies, count }, lag, visit) {
    const [{ x, y, scale, down }, { clientWidth: width, clientHeight: height }] = [this.view, this.canvas];
    for (let index = 0, at = 0; index < count; index++, at += BODY) {
      const left = (bodies[at] - bodies[at + 2] * lag - x) * scale;
      const top = down * (bodies[at + 1] - bodies[at + 3] * lag - y) * scale;
      const radius = Math.max(bodies[at + 4] * scale, 0.9);
      if (left > -radius && top > -radius && left < width + radius && top < height + radius)
        visit(index, left, top, radius);
    }
  }

  /** @param {Frame} frame @param {number} lag */
  bodies(frame, lag) {
    const [pen, colours] = [this.pen, frame.legend.map(([, colour]) => css(colour))];
    let current = -1;
    pen.strokeStyle = "#fff";
    pen.lineWidth = 1.5;
    this.#each(frame, lag, (index, left, top, radius) => {
      const [facing, entry] = [frame.bodies[BODY * index + 5], frame.bodies[BODY * index + 6]];
      if (entry !== current) pen.fillStyle = colours[entry];
      current = entry;
      // A square is many times cheaper than a disc, and at this size looks the same.
      if (radius < 2) return pen.fillRect(left - 0.9 * radius, top - 0.9 * radius, 1.8 * radius, 1.8 * radius);
      pen.beginPath();
      pen.arc(left, top, radius, 0, 2 * Math.PI);
      pen.fill();
      if (radius < 4) return;
      pen.beginPath();
      pen.moveTo(left, top);
      pen.lineTo(left + radius * Math.cos(facing), top + this.view.down * radius * Math.sin(facing));
      pen.stroke();
    });
  }

  /** Rings, so many pixels outside the bodies that `has` accepts. @param {Frame} frame @param {number} lag @param {string} colour @param {number} gap @param {(id: number) => boolean} has */
  rings(frame, lag, colour, gap, has) {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = 1 + gap / 4;
    this.#each(frame, lag, (index, left, top, radius) => {
      if (!has(frame.ids[index])) return;
      this.pen.beginPath();
      this.pen.arc(left, top, radius + gap, 0, 2 * Math.PI);
      this.pen.stroke();
    });
  }
}
