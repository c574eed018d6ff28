// A pen for a canvas, which knows the inks and the page's type.
import { colour, isHollow, outlineOf } from "./inks.js";

/** @import { Box, Look } from "./types.js" */

export class Pen {
  /** Clears the canvas, and fits it to its element. @param {HTMLCanvasElement} canvas @param {Look} look */
  constructor(canvas, look) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.look = look;
    this.em = look.fontSize;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.context.resetTransform();
    this.context.clearRect(0, 0, width, height);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.context, { lineJoin: "bevel", textBaseline: "middle" });
  }

  /** A point that is not finite breaks the line. @param {Iterable<number[]>} points */
  path(points) {
    this.context.beginPath();
    let isDown = false;
    for (const [x, y] of points) {
      const isPoint = Number.isFinite(x + y);
      if (isPoint) this.context[isDown ? "lineTo" : "moveTo"](x, y);
      isDown = isPoint;
    }
  }

  /** @param {Iterable<number[]>} points @param {string} ink @param {number} width @param {number[]} dash */
  stroke(points, ink, width, dash = []) {
    this.path(points);
    Object.assign(this.context, { strokeStyle: colour(ink, this.look.theme), lineWidth: width });
    this.context.setLineDash(dash);
    this.context.stroke();
    this.context.setLineDash([]);
  }

  /** @param {number[]} point @param {number} radius @param {string} ink */
  dot([x, y], radius, ink) {
    const { context, look } = this;
    context.beginPath();
    if (/^series1\b/.test(ink)) context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else context.arc(x, y, radius, 0, 2 * Math.PI);
    const [inner, outer] = (isHollow(ink) ? ["paper", ink] : [ink, "paper"]).map((each) => colour(each, look.theme));
    Object.assign(context, { fillStyle: inner, strokeStyle: outer, lineWidth: 2 });
    context.fill();
    context.stroke();
  }

  /** Many small marks, each in the shape of its series. @param {number[][]} points @param {number} radius @param {string} ink */
  scatter(points, radius, ink) {
    const [{ context }, outline] = [this, outlineOf(ink, radius)];
    this.path(points.flatMap(([x, y]) => [...outline.map(([across, down]) => [x + across, y + down]), [NaN, NaN]]));
    Object.assign(context, {
      fillStyle: colour(ink, this.look.theme),
      strokeStyle: colour(ink, this.look.theme),
      lineWidth: 1,
    });
    context[isHollow(ink) ? "stroke" : "fill"]();
  }

  /** @param {string} text @param {number[]} point @param {{ ink?: string, size?: number, align?: CanvasTextAlign, isUpright?: boolean }} style */
  write(text, [x, y], { ink = "text", size = this.em, align = "center", isUpright = false } = {}) {
    const { context, look } = this;
    Object.assign(context, { fillStyle: colour(ink, look.theme), font: `${size}px ${look.family}`, textAlign: align });
    context.save();
    context.translate(x, y);
    if (isUpright) context.rotate(-Math.PI / 2);
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** @param {Box} area @param {() => void} draw */
  within({ left, top, width, height }, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(left, top, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }
}
