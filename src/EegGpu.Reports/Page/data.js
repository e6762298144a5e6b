"use strict";
// What the page stores for each player, as Player.cs and FlowLayer.cs write it. "Packed" arrays are base 64.
/* exported readReel, unpack */

/**
 * @typedef {number[]} Point [x, y]: on the map's plane, right and forward in head radii; or on a canvas, in pixels.
 *
 * @typedef {object} Flow
 * @property {Point[]} places Where the arrows start.
 * @property {string} vectors Packed int8 [frame, place, right and forward], as shares of an arrow's full length.
 * @property {number[]} borders Of the lobes: frontal, central, occipital and temporal.
 * @property {number[][][]} tracks [track][point][time, x and y].
 *
 * @typedef {object} Link
 * @property {number} source
 * @property {number} target
 * @property {number[]} strengths One for each time of its graph, or just one if that has none. It may be negative.
 *
 * @typedef {object} Graph
 * @property {string[]} names
 * @property {string} description
 * @property {boolean} directed
 * @property {boolean} placed Whether the signals lie on a head, and not in a ring.
 * @property {number[]} times Empty if the links do not change.
 * @property {Point[]} places
 * @property {Link[]} links
 *
 * @typedef {object} Data
 * @property {string[]} labels
 * @property {number[]} placed The channels that have a place on the map.
 * @property {number} range The volts at the end of the colour scale.
 * @property {string} reference What the volts are measured against.
 * @property {boolean} averaged Whether it is a response, whose traces are drawn over each other.
 * @property {string} times Packed float64 [frame], in seconds.
 * @property {string} peaks Packed float64 [frame], in volts.
 * @property {string} values Packed int16 [frame, channel], as shares of the frame's peak.
 * @property {Point[]} electrodes The places of the placed channels.
 * @property {string} solver Packed float64 [weight, electrode], which turns volts into the spline's weights.
 * @property {string} colours Packed uint8 [level, red, green and blue].
 * @property {Flow | null} flow
 * @property {Graph | null} graph
 *
 * @typedef {object} Reel The unpacked samples.
 * @property {string[]} labels
 * @property {Float64Array} times
 * @property {Float64Array} peaks
 * @property {number} range
 * @property {boolean} averaged
 * @property {(frame: number, channel: number) => number} volts
 */

const INT16_MAX = 32767;

/** @param {string} text */
function unpack(text) {
  return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer;
}

/**
 * @param {Data} data
 * @returns {Reel}
 */
function readReel(data) {
  const shares = new Int16Array(unpack(data.values));
  const peaks = new Float64Array(unpack(data.peaks));
  return {
    labels: data.labels,
    times: new Float64Array(unpack(data.times)),
    peaks,
    range: data.range,
    averaged: data.averaged,
    volts: (frame, channel) => shares[frame * data.labels.length + channel] * peaks[frame] / INT16_MAX,
  };
}
