"use strict";
// The marks that the panels share. Sizes are in CSS pixels, and were chosen by eye.
/* exported INK, arrow, begin, drawHead, headView, line */

/**
 * @typedef {CanvasRenderingContext2D} Pen
 * @typedef {(point: Point) => Point} View From the map's plane to a canvas.
 */

const INK = "#333";

// Radians between an arrow's shaft and each side of its tip.
const BARB_ANGLE = 0.45;

// As shares of the canvas. The head sits a little high, which leaves room for a colour bar.
const HEAD_RADIUS = 0.42;
const HEAD_FROM_TOP = 0.48;

const OUTLINE_STEPS = 72;
const NOSE = [[-0.1, 0.995], [0, 1.1], [0.1, 0.995]];

/**
 * Clears a canvas, at the screen's own resolution.
 * @param {HTMLCanvasElement} canvas
 * @param {string} caption
 */
function begin(canvas, caption) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const figureCaption = /** @type {Element} */ (canvas.nextElementSibling);
  figureCaption.textContent = caption;

  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.fillStyle = INK;
  pen.lineJoin = "round";
  return pen;
}

/**
 * @param {Pen} pen
 * @param {Point[]} points
 * @param {string} colour
 * @param {number} width
 */
function line(pen, points, colour, width = 1) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

/**
 * @param {Pen} pen
 * @param {Point} from
 * @param {Point} to
 * @param {{colour: string, width: number, tipLength: number}} style
 */
function arrow(pen, from, to, { colour, width, tipLength }) {
  const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
  /** @param {number} angle */
  const barb = (angle) => [to[0] - tipLength * Math.cos(angle), to[1] - tipLength * Math.sin(angle)];
  line(pen, [from, to], colour, width);
  line(pen, [barb(heading + BARB_ANGLE), to, barb(heading - BARB_ANGLE)], colour, width);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {View}
 */
function headView(canvas) {
  const radius = Math.min(canvas.clientWidth, canvas.clientHeight) * HEAD_RADIUS;
  return ([x, y]) => [canvas.clientWidth / 2 + x * radius, canvas.clientHeight * HEAD_FROM_TOP - y * radius];
}

/**
 * The unit circle with its nose up.
 * @param {Pen} pen
 * @param {View} view
 */
function drawHead(pen, view) {
  const angles = Array.from({ length: OUTLINE_STEPS + 1 }, (_, step) => 2 * Math.PI * step / OUTLINE_STEPS);
  const outline = angles.map((angle) => [Math.sin(angle), Math.cos(angle)]);
  line(pen, outline.map(view), INK, 2);
  line(pen, NOSE.map(view), INK, 2);

  const [leftX, leftY] = view([-0.9, 0.85]);
  const [rightX, rightY] = view([0.9, 0.85]);
  pen.fillText("L", leftX, leftY);
  pen.fillText("R", rightX, rightY);
}
