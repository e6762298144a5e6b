"use strict";
// The panel of links between signals.
/* global INK, arrow, begin, drawHead, headView */
/* exported graphPanel */

const LINK_COLOUR = "#0072b2";

// As on the map, for a graph with both signs.
const POSITIVE_COLOUR = "#b2182b";
const NEGATIVE_COLOUR = "#2166ac";

// In pixels. A link stops short of its signals, and keeps to its own right, so that a pair's two directions lie apart.
const LINK_START_GAP = 10;
const LINK_END_GAP = 12;
const LINK_SIDE_STEP = 3;
const LINK_TIP_LENGTH = 9;
const DISC_RADIUS = 11;
const CROWDED_DISC_RADIUS = 9;

// With more signals than this, only the linked ones are named.
const MOST_NAMED = 20;

/**
 * The largest strength at any time. It is above zero, since strengths are divided by it.
 * @param {Graph} graph
 */
function largestStrength(graph) {
  let largest = 1e-9;
  for (const link of graph.links) {
    for (const strength of link.strengths) largest = Math.max(largest, Math.abs(strength));
  }
  return largest;
}

/**
 * @param {Pen} pen
 * @param {Point} from
 * @param {Point} to
 * @param {number} share Of the largest strength, which sets the width and the opacity.
 * @param {{colour: string, isDirected: boolean}} kind
 */
function drawLink(pen, from, to, share, { colour, isDirected }) {
  const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const towardX = Math.cos(heading);
  const towardY = Math.sin(heading);
  const side = isDirected ? LINK_SIDE_STEP : 0;
  /** @type {(point: Point, along: number) => Point} */
  const shifted = ([x, y], along) => [x + along * towardX - side * towardY, y + along * towardY + side * towardX];

  const style = { colour, width: 0.5 + 3 * share, tipLength: isDirected ? LINK_TIP_LENGTH : 0 };
  pen.globalAlpha = Math.min(1, 1.3 * share);
  arrow(pen, shifted(from, LINK_START_GAP), shifted(to, -LINK_END_GAP), style);
}

/**
 * A disc with the signal's name in it, which covers the links; or in a crowd, a dot for one with no link.
 * @param {Pen} pen
 * @param {View} view
 * @param {Graph} graph
 * @param {number} signal
 */
function drawSignal(pen, view, graph, signal) {
  const [x, y] = view(graph.places[signal]);
  const isCrowded = graph.places.length > MOST_NAMED;
  const isLinked = graph.links.some((link) => link.source === signal || link.target === signal);
  if (isCrowded && !isLinked) {
    pen.fillRect(x - 1, y - 1, 2, 2);
    return;
  }

  const radius = isCrowded ? CROWDED_DISC_RADIUS : DISC_RADIUS;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = "#fff";
  pen.fill();
  pen.strokeStyle = pen.fillStyle = INK;
  pen.lineWidth = 0.7;
  pen.stroke();
  pen.font = `${radius}px system-ui, sans-serif`;
  pen.fillText(graph.names[signal], x, y, 2 * radius - 1);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Graph} graph
 * @returns {(time: number) => void} Draws the panel.
 */
function graphPanel(canvas, graph) {
  const largest = largestStrength(graph);
  const when = graph.times.length > 0 ? "at the cursor" : "over all the time";
  const isSigned = graph.links.some((link) => link.strengths.some((strength) => strength < 0));
  const caption = `${graph.description}, ${when}.${isSigned ? " Red is positive, and blue negative." : ""}`;

  return (time) => {
    const pen = begin(canvas, caption);
    const view = headView(canvas);
    if (graph.placed) drawHead(pen, view);

    const timesPassed = graph.times.filter((graphTime) => graphTime <= time).length;
    const latest = Math.max(0, timesPassed - 1);
    const places = graph.places.map(view);
    for (const link of graph.links) {
      const strength = link.strengths[latest];
      const colourOfSign = strength < 0 ? NEGATIVE_COLOUR : POSITIVE_COLOUR;
      const kind = { colour: isSigned ? colourOfSign : LINK_COLOUR, isDirected: graph.directed };
      drawLink(pen, places[link.source], places[link.target], Math.abs(strength) / largest, kind);
    }

    pen.globalAlpha = 1;
    for (const signal of places.keys()) drawSignal(pen, view, graph, signal);
  };
}
