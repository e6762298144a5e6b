"use strict";
// The panel of links between signals.
/* global arrow, begin, drawHead, headView */
/* exported graphPanel */

const LINK_COLOUR = "#0072b2";

// In pixels. A link stops short of its signals, and keeps to its own right, so that a pair's two directions lie apart.
const LINK_START_GAP = 7;
const LINK_END_GAP = 8;
const LINK_SIDE_STEP = 3;
const LINK_TIP_LENGTH = 9;

// With more signals than this, only the linked ones are named.
const MOST_NAMED = 20;

/**
 * The largest strength at any time. It is above zero, since strengths are divided by it.
 * @param {Graph} graph
 */
function largestStrength(graph) {
  let largest = 1e-9;
  for (const link of graph.links) {
    for (const strength of link.strengths) largest = Math.max(largest, strength);
  }
  return largest;
}

/**
 * @param {Pen} pen
 * @param {Point} from
 * @param {Point} to
 * @param {number} share Of the largest strength, which sets the width and the opacity.
 * @param {boolean} isDirected
 */
function drawLink(pen, from, to, share, isDirected) {
  const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const towardX = Math.cos(heading);
  const towardY = Math.sin(heading);
  const side = isDirected ? LINK_SIDE_STEP : 0;
  /** @type {(point: Point, along: number) => Point} */
  const shifted = ([x, y], along) => [x + along * towardX - side * towardY, y + along * towardY + side * towardX];

  const style = { colour: LINK_COLOUR, width: 0.5 + 3 * share, tipLength: isDirected ? LINK_TIP_LENGTH : 0 };
  pen.globalAlpha = Math.min(1, 1.3 * share);
  arrow(pen, shifted(from, LINK_START_GAP), shifted(to, -LINK_END_GAP), style);
}

/**
 * A dot, with the signal's name outward from it.
 * @param {Pen} pen
 * @param {View} view
 * @param {Graph} graph
 * @param {number} signal
 */
function drawSignal(pen, view, graph, signal) {
  const place = graph.places[signal];
  const [x, y] = view(place);
  pen.fillRect(x - 2, y - 2, 4, 4);

  const isLinked = graph.links.some((link) => link.source === signal || link.target === signal);
  if (graph.places.length > MOST_NAMED && !isLinked) return;
  const outward = Math.atan2(place[1], place[0]);
  pen.fillText(graph.names[signal], x + 15 * Math.cos(outward), y - 12 * Math.sin(outward));
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Graph} graph
 * @returns {(time: number) => void} Draws the panel.
 */
function graphPanel(canvas, graph) {
  const largest = largestStrength(graph);
  const when = graph.times.length > 0 ? "at the cursor" : "over all the time";
  const caption = `${graph.description}, ${when}.`;

  return (time) => {
    const pen = begin(canvas, caption);
    const view = headView(canvas);
    if (graph.placed) drawHead(pen, view);

    const timesPassed = graph.times.filter((graphTime) => graphTime <= time).length;
    const latest = Math.max(0, timesPassed - 1);
    const places = graph.places.map(view);
    for (const link of graph.links) {
      const share = link.strengths[latest] / largest;
      drawLink(pen, places[link.source], places[link.target], share, graph.directed);
    }

    pen.globalAlpha = 1;
    for (const signal of places.keys()) drawSignal(pen, view, graph, signal);
  };
}
