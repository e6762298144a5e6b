"use strict";
// The panel of the scalp map, with any flow over it.
/* global arrow, begin, drawHead, headView, line, unpack */
/* exported mapPanel */

/** @typedef {(pen: Pen, view: View, frame: number, time: number) => void} Overlay */

// The side of the picture, before it is stretched over the head.
const MAP_PIXELS = 96;
const COLOUR_LEVELS = 256;
const INT8_MAX = 127;

// In head radii: a flow arrow's full length, and the shortest that is drawn.
const FLOW_LENGTH = 0.11;
const LEAST_FLOW_LENGTH = 0.02;

const FLOW_ARROW = { colour: "#000b", width: 1, tipLength: 3.5 };
const BORDER_COLOUR = "#0005";
const TRACK_COLOUR = "#f0e442";

// The latest points of a track that are drawn.
const TRAIL_POINTS = 60;

/**
 * Green's function of the biharmonic equation, from each electrode to the centre of each pixel, as [pixel, electrode].
 * @param {Point[]} electrodes
 */
function splineBasis(electrodes) {
  const basis = new Float64Array(MAP_PIXELS ** 2 * electrodes.length);
  for (let pixel = 0; pixel < MAP_PIXELS ** 2; pixel++) {
    const row = Math.floor(pixel / MAP_PIXELS);
    const column = pixel % MAP_PIXELS;
    const right = (2 * column + 1) / MAP_PIXELS - 1;
    const forward = 1 - (2 * row + 1) / MAP_PIXELS;
    for (const [electrode, [x, y]] of electrodes.entries()) {
      const distance = Math.hypot(right - x, forward - y);
      const green = distance > 0 ? distance * distance * (Math.log(distance) - 1) : 0;
      basis[pixel * electrodes.length + electrode] = green;
    }
  }
  return basis;
}

/**
 * @param {Float64Array} matrix [row, column]
 * @param {Float64Array} vector [column]
 */
function multiply(matrix, vector) {
  const product = new Float64Array(matrix.length / vector.length);
  for (let row = 0; row < product.length; row++) {
    for (let column = 0; column < vector.length; column++) {
      product[row] += matrix[row * vector.length + column] * vector[column];
    }
  }
  return product;
}

/**
 * The biharmonic spline (Sandwell, 1987), as the engine computes it.
 * @param {Data} data
 * @param {Reel} reel
 * @returns {(frame: number) => Float64Array} The volts at each pixel, row by row from the front.
 */
function spline(data, reel) {
  const solver = new Float64Array(unpack(data.solver));
  const basis = splineBasis(data.electrodes);
  return (frame) => {
    const volts = Float64Array.from(data.placed, (channel) => reel.volts(frame, channel));
    const weights = multiply(solver, volts);
    return multiply(basis, weights);
  };
}

/**
 * @param {Flow} flow
 * @returns {Point[][]} The two ends of each line.
 */
function lobeBorders(flow) {
  const [frontal, central, occipital, temporal] = flow.borders;
  return [
    [[-1, frontal], [1, frontal]],
    [[-1, occipital], [1, occipital]],
    [[-temporal, central], [temporal, central]],
    [[-temporal, frontal], [-temporal, occipital]],
    [[temporal, frontal], [temporal, occipital]],
  ];
}

/**
 * A track up to a time, with a diamond at its head. Nothing is drawn before it starts or after it ends.
 * @param {Pen} pen
 * @param {View} view
 * @param {number[][]} track [point][time, x and y]
 * @param {number} time
 */
function drawTrack(pen, view, track, time) {
  const [start] = track[0];
  const [end] = track[track.length - 1];
  if (time < start || time > end) return;

  const past = track.filter(([pointTime]) => pointTime <= time);
  const trail = past.slice(-TRAIL_POINTS).map(([, x, y]) => view([x, y]));
  const [x, y] = trail[trail.length - 1];
  const diamond = [[x + 2, y], [x, y + 2], [x - 2, y], [x, y - 2], [x + 2, y]];
  const path = [...trail, ...diamond];

  // The wider black line beneath is an outline.
  line(pen, path, "#000", 4);
  line(pen, path, TRACK_COLOUR, 2);
}

/**
 * @param {Flow} flow
 * @returns {Overlay}
 */
function flowOverlay(flow) {
  const vectors = new Int8Array(unpack(flow.vectors));
  const borders = lobeBorders(flow);
  return (pen, view, frame, time) => {
    for (const ends of borders) line(pen, ends.map(view), BORDER_COLOUR);
    for (const [place, [x, y]] of flow.places.entries()) {
      const offset = 2 * (frame * flow.places.length + place);
      const right = vectors[offset] / INT8_MAX * FLOW_LENGTH;
      const forward = vectors[offset + 1] / INT8_MAX * FLOW_LENGTH;
      if (Math.hypot(right, forward) > LEAST_FLOW_LENGTH) {
        arrow(pen, view([x, y]), view([x + right, y + forward]), FLOW_ARROW);
      }
    }
    for (const track of flow.tracks) drawTrack(pen, view, track, time);
  };
}

/**
 * @param {Point[]} electrodes
 * @returns {Overlay}
 */
function electrodeOverlay(electrodes) {
  return (pen, view) => {
    for (const [x, y] of electrodes.map(view)) pen.fillRect(x - 1, y - 1, 2, 2);
  };
}

/**
 * @param {Uint8Array} colours [level, red, green and blue]
 * @param {number} level
 */
function colourOf(colours, level) {
  return colours.subarray(3 * level, 3 * level + 3);
}

/**
 * Colours an image, with the scale running from -range to range.
 * @param {ImageData} image
 * @param {Float64Array} pixels In volts.
 * @param {Uint8Array} colours
 * @param {number} range
 */
function paint(image, pixels, colours, range) {
  const topLevel = COLOUR_LEVELS - 1;
  const opaque = 255;
  image.data.fill(opaque);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    const unclamped = topLevel / 2 * (1 + pixels[pixel] / range);
    const level = Math.round(Math.min(topLevel, Math.max(0, unclamped)));
    image.data.set(colourOf(colours, level), 4 * pixel);
  }
}

/**
 * Stretches a picture over the head, and clips it and all that follows to the outline.
 * @param {Pen} pen
 * @param {View} view
 * @param {OffscreenCanvas} picture
 */
function fillHead(pen, view, picture) {
  const [left, top] = view([-1, 1]);
  const [centreX, centreY] = view([0, 0]);
  const radius = centreX - left;
  pen.arc(centreX, centreY, radius, 0, 2 * Math.PI);
  pen.clip();
  pen.drawImage(picture, left, top, 2 * radius, 2 * radius);
}

/**
 * Centred at the foot of the canvas, with a pixel for every second level.
 * @param {Pen} pen
 * @param {Uint8Array} colours
 * @param {number} range
 */
function drawColourBar(pen, colours, range) {
  const width = COLOUR_LEVELS / 2;
  const height = 8;
  const labelGap = 30;
  const left = pen.canvas.clientWidth / 2 - width / 2;
  const top = pen.canvas.clientHeight - 14;

  const microvolts = Number((range * 1e6).toPrecision(2));
  pen.fillText(`−${microvolts} µV`, left - labelGap, top + height / 2);
  pen.fillText(`${microvolts} µV`, left + width + labelGap, top + height / 2);
  for (let step = 0; step < width; step++) {
    pen.fillStyle = `rgb(${colourOf(colours, 2 * step).join()})`;
    pen.fillRect(left + step, top, 1.5, height);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Data} data
 * @param {Reel} reel
 * @returns {(frame: number, range: number) => void} Draws the panel.
 */
function mapPanel(canvas, data, reel) {
  const colours = new Uint8Array(unpack(data.colours));
  const pixelsAt = spline(data, reel);
  const overlay = data.flow ? flowOverlay(data.flow) : electrodeOverlay(data.electrodes);
  const caption = data.flow
    ? `Potential against ${data.reference}, with the flow, lobe borders, and tracks in yellow.`
    : `Potential against ${data.reference}.`;
  const image = new ImageData(MAP_PIXELS, MAP_PIXELS);
  const picture = new OffscreenCanvas(MAP_PIXELS, MAP_PIXELS);

  return (frame, range) => {
    const pen = begin(canvas, caption);
    const view = headView(canvas);
    paint(image, pixelsAt(frame), colours, range);
    picture.getContext("2d")?.putImageData(image, 0, 0);

    pen.save();
    fillHead(pen, view, picture);
    overlay(pen, view, frame, reel.times[frame]);
    pen.restore();
    drawHead(pen, view);
    drawColourBar(pen, colours, range);
  };
}
