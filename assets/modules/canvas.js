// A pen for a canvas, which knows the inks and the page's type.
import { colour, isHollow, outlineOf } from "./inks.js";

/** @import { Box, Look, Point, Size } from "./types.js" */

const GAP = [NaN, NaN]; // This breaks a path.

export class Pen {
  /**
   * Clears the canvas, and fits it to its element or to a size.
   * @param {HTMLCanvasElement} canvas
   * @param {Look} look
   * @param {Size} size
   * @param {number} scale so many of the canvas's pixels make one unit of `size`
   */
  constructor(
    canvas,
    look,
    size = { width: canvas.clientWidth, height: canvas.clientHeight },
    scale = devicePixelRatio,
  ) {
    const width = Math.round(size.width * scale);
    const height = Math.round(size.height * scale);
    if (canvas.width !== width || canvas.height !== height) {
      canvas.width = width;
      canvas.height = height;
    }
    this.look = look;
    this.em = look.fontSize;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.context.resetTransform();
    this.context.clearRect(0, 0, width, height);
    this.context.scale(scale, scale);
    this.context.lineJoin = "bevel";
    this.context.textBaseline = "middle";
  }

  /**
   * Returns an ink's colour in the page's theme.
   * @param {string} ink
   */
  colour(ink) {
    return colour(ink, this.look.theme);
  }

  /**
   * Begins a path through the points. One that is not finite breaks the line.
   * @param {Iterable<Point>} points
   */
  path(points) {
    this.context.beginPath();
    let isDown = false;
    for (const [x, y] of points) {
      if (!Number.isFinite(x + y)) {
        isDown = false;
      } else if (isDown) {
        this.context.lineTo(x, y);
      } else {
        this.context.moveTo(x, y);
        isDown = true;
      }
    }
  }

  /**
   * Draws a line through the points.
   * @param {Iterable<Point>} points
   * @param {{ ink: string, width?: number, dash?: number[] }} style `dash` has the lengths of strokes and gaps
   */
  stroke(points, { ink, width = 1, dash = [] }) {
    const { context } = this;
    this.path(points);
    context.strokeStyle = this.colour(ink);
    context.lineWidth = width;
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
  }

  /**
   * Draws a straight line.
   * @param {Point} from
   * @param {Point} to
   * @param {{ ink: string, width?: number }} style
   */
  line(from, to, style) {
    this.stroke([from, to], style);
  }

  /**
   * Draws one large dot, with a rim that sets it off from the curves.
   * @param {Point} point
   * @param {number} radius
   * @param {string} ink
   */
  dot([x, y], radius, ink) {
    const { context } = this;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fillStyle = this.colour(ink);
    context.strokeStyle = this.colour("paper");
    context.lineWidth = 2;
    context.fill();
    context.stroke();
  }

  /**
   * Draws many small marks, each in the shape of its series.
   * @param {Point[]} points
   * @param {number} radius
   * @param {string} ink
   */
  scatter(points, radius, ink) {
    const { context } = this;
    const outline = outlineOf(ink, radius);
    const corners = [];
    for (const [x, y] of points) {
      for (const [across, down] of outline) corners.push([x + across, y + down]);
      corners.push(GAP);
    }
    this.path(corners);
    context.fillStyle = this.colour(ink);
    context.strokeStyle = this.colour(ink);
    context.lineWidth = 1;
    if (isHollow(ink)) context.stroke();
    else context.fill();
  }

  /**
   * Writes a line of text. An upright one reads from the bottom to the top.
   * @param {string} text
   * @param {Point} point
   * @param {{ ink?: string, size?: number, isBold?: boolean, align?: CanvasTextAlign, isUpright?: boolean }} style
   */
  write(text, [x, y], { ink = "text", size = this.em, isBold = false, align = "center", isUpright = false } = {}) {
    const { context } = this;
    context.fillStyle = this.colour(ink);
    this.setType(size, isBold);
    context.textAlign = align;
    context.save();
    context.translate(x, y);
    if (isUpright) context.rotate(-Math.PI / 2);
    context.fillText(text, 0, 0);
    context.restore();
  }

  /**
   * Returns how wide `write` makes a text.
   * @param {string} text
   * @param {{ size?: number, isBold?: boolean }} style
   */
  widthOf(text, { size = this.em, isBold = false } = {}) {
    this.setType(size, isBold);
    return this.context.measureText(text).width;
  }

  /**
   * @param {number} size
   * @param {boolean} isBold
   */
  setType(size, isBold) {
    this.context.font = `${isBold ? "bold" : "normal"} ${size}px ${this.look.family}`;
  }

  /**
   * Calls `draw`, and cuts off whatever it draws outside the area.
   * @param {Box} area
   * @param {() => void} draw
   */
  within({ left, top, width, height }, draw) {
    const { context } = this;
    context.save();
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    draw();
    context.restore();
  }
}
