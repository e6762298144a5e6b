"use strict";
// The panel of traces, with the time cursor.
/* global INK, begin, line */
/* exported tracesPanel */

const MOST_TRACES = 16;
const GRID_COLOUR = "#e8ebee";
const CURSOR_COLOUR = "#d55e00";

// Pixels around the traces: for the channels' labels on the left, and for the times below.
const TRACE_MARGINS = { left: 52, right: 22, bottom: 20 };

// The share of the panel's height that the traces of a response may fill.
const BUTTERFLY_SHARE = 0.94;

// Times on the axis are roughly this many pixels apart, or more.
const TICK_PIXELS = 70;

// Seconds by which rounding may leave a frame's time short of its tick.
const TICK_SLACK = 1e-9;

/** Where frames lie on a canvas, at its present size. */
class TimeAxis {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Float64Array} times
   */
  constructor(canvas, times) {
    this.canvasWidth = canvas.clientWidth;
    this.bottom = canvas.clientHeight - TRACE_MARGINS.bottom;
    this.times = times;
    this.lastFrame = Math.max(1, times.length - 1);
  }

  /** @param {number} frame */
  xOf(frame) {
    const width = this.canvasWidth - TRACE_MARGINS.left - TRACE_MARGINS.right;
    return TRACE_MARGINS.left + frame / this.lastFrame * width;
  }

  /** @param {number} x */
  frameAt(x) {
    const share = (x - TRACE_MARGINS.left) / (this.xOf(this.lastFrame) - TRACE_MARGINS.left);
    return Math.round(share * this.lastFrame);
  }

  /**
   * A line from top to bottom.
   * @param {Pen} pen
   * @param {number} frame
   * @param {string} colour
   * @param {number} width
   */
  mark(pen, frame, colour, width = 1) {
    const x = this.xOf(frame);
    line(pen, [[x, 0], [x, this.bottom]], colour, width);
  }

  /** @param {Pen} pen */
  drawTicks(pen) {
    const start = this.times[0];
    const end = this.times[this.times.length - 1];
    const duration = end - start || 1;
    const step = roundStep(duration * TICK_PIXELS / this.canvasWidth);
    for (let tick = Math.ceil(start / step); tick * step <= end; tick++) {
      const seconds = tick * step;
      const frame = this.times.findIndex((time) => time >= seconds - TICK_SLACK);
      const label = String(Number(seconds.toPrecision(6)));
      this.mark(pen, frame, GRID_COLOUR);
      pen.fillText(label, this.xOf(frame), this.bottom + 11);
    }
  }
}

/**
 * The next step up that is 1, 2 or 5 times a power of ten.
 * @param {number} rough
 */
function roundStep(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  const multiple = [1, 2, 5].find((candidate) => candidate * decade >= rough) ?? 10;
  return decade * multiple;
}

/**
 * Channels one above another, each about its mean, with the reel's range between neighbours.
 * @param {Pen} pen
 * @param {TimeAxis} axis
 * @param {Reel} reel
 * @param {number[]} channels
 */
function drawStack(pen, axis, reel, channels) {
  const pixelsApart = axis.bottom / (channels.length + 1);
  pen.textAlign = "right";
  for (const [index, channel] of channels.entries()) {
    const row = index + 1;
    const trace = Array.from(reel.times, (_, frame) => reel.volts(frame, channel));
    const mean = trace.reduce((sum, volts) => sum + volts, 0) / trace.length;
    const points = trace.map((volts, frame) => [axis.xOf(frame), (row - (volts - mean) / reel.range) * pixelsApart]);
    const widestLabel = TRACE_MARGINS.left - 8;
    pen.fillText(reel.labels[channel], TRACE_MARGINS.left - 6, row * pixelsApart, widestLabel);
    line(pen, points, INK, 0.7);
  }
}

/**
 * Every channel on one axis, which spans the reel's range on both sides of zero.
 * @param {Pen} pen
 * @param {TimeAxis} axis
 * @param {Reel} reel
 */
function drawButterfly(pen, axis, reel) {
  /** @param {number} volts */
  const yOf = (volts) => axis.bottom / 2 * (1 - BUTTERFLY_SHARE * volts / reel.range);
  const step = roundStep(reel.range / 3);
  const ticks = Math.floor(reel.range / step);
  pen.textAlign = "right";
  for (let tick = -ticks; tick <= ticks; tick++) {
    const y = yOf(tick * step);
    line(pen, [[axis.xOf(0), y], [axis.xOf(axis.lastFrame), y]], GRID_COLOUR);
    pen.fillText(`${Number((tick * step * 1e6).toPrecision(3))} µV`, TRACE_MARGINS.left - 6, y);
  }
  for (const channel of reel.labels.keys()) {
    const points = Array.from(reel.times, (_, frame) => [axis.xOf(frame), yOf(reel.volts(frame, channel))]);
    line(pen, points, INK, 0.5);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Reel} reel
 * @param {(frame: number) => void} seek Called when the cursor is dragged.
 * @returns {(frame: number) => void} Draws the panel.
 */
function tracesPanel(canvas, reel, seek) {
  const stride = Math.ceil(reel.labels.length / MOST_TRACES);
  const channels = [...reel.labels.keys()].filter((channel) => channel % stride === 0);
  const microvolts = (reel.range * 1e6).toPrecision(2);
  const shown = `${channels.length} of ${reel.labels.length} channels`;
  const caption = reel.averaged
    ? `All ${reel.labels.length} channels, against time in seconds.`
    : `${shown}, ${microvolts} µV apart, against time in seconds.`;

  /** @param {PointerEvent} event */
  function drag(event) {
    if (event.buttons) seek(new TimeAxis(canvas, reel.times).frameAt(event.offsetX));
  }
  canvas.onpointerdown = drag;
  canvas.onpointermove = drag;

  /**
   * All but the cursor, which is kept until the canvas changes its width.
   * @type {ImageData | undefined}
   */
  let background;
  return (frame) => {
    const pen = begin(canvas, caption);
    const axis = new TimeAxis(canvas, reel.times);
    if (background?.width === canvas.width) {
      pen.putImageData(background, 0, 0);
    } else {
      axis.drawTicks(pen);
      if (reel.averaged) drawButterfly(pen, axis, reel);
      else drawStack(pen, axis, reel, channels);
      background = pen.getImageData(0, 0, canvas.width, canvas.height);
    }
    axis.mark(pen, frame, CURSOR_COLOUR, 2);
  };
}
