/// <reference path="data.js" />
/// <reference path="drawing.js" />
/// <reference path="traces.js" />
/// <reference path="map.js" />
/// <reference path="graph.js" />
"use strict";
// Starts each player of the page, and joins its controls to its panels. The references are for the type checker.
/* global graphPanel, mapPanel, readReel, tracesPanel */

const FRAMES_A_SECOND = 30;

// The frames that an arrow key moves while Shift is held.
const LONG_STEP = 10;

/** @param {Reel} reel */
function strongestFrame(reel) {
  const largestPeak = reel.peaks.reduce((largest, peak) => Math.max(largest, peak));
  return reel.peaks.indexOf(largestPeak);
}

/** @param {HTMLElement} root Holds player.html, and the player's data as JSON. */
function startPlayer(root) {
  /** @type {Data} */
  const data = JSON.parse(root.querySelector("script")?.textContent ?? "");
  const reel = readReel(data);
  const [tracesCanvas, mapCanvas, graphCanvas] = root.querySelectorAll("canvas");
  const [slider, rangePerFrame] = root.querySelectorAll("input");
  const [playButton] = root.querySelectorAll("button");
  const [clock] = root.querySelectorAll("output");

  const hasMap = data.placed.length > 0;
  if (!hasMap) mapCanvas.parentElement?.remove();
  if (!data.graph) graphCanvas.parentElement?.remove();
  const drawTraces = tracesPanel(tracesCanvas, reel, seek);
  const drawMap = hasMap ? mapPanel(mapCanvas, data, reel) : null;
  const drawGraph = data.graph ? graphPanel(graphCanvas, data.graph) : null;

  // Zero while the player is paused.
  let timer = 0;

  /** @param {number} wanted The slider keeps it within the reel. */
  function seek(wanted) {
    slider.valueAsNumber = wanted;
    const frame = slider.valueAsNumber;
    const time = reel.times[frame];
    const peak = reel.peaks[frame];
    const colourRange = rangePerFrame.checked && peak > 0 ? peak : reel.range;
    clock.value = `${time.toFixed(3)} s`;
    drawTraces(frame);
    drawMap?.(frame, colourRange);
    drawGraph?.(time);
  }

  function redraw() {
    seek(slider.valueAsNumber);
  }

  function advance() {
    seek((slider.valueAsNumber + 1) % reel.times.length);
  }

  function playOrPause() {
    if (timer) {
      clearInterval(timer);
      timer = 0;
    } else {
      timer = setInterval(advance, 1000 / FRAMES_A_SECOND);
    }
    playButton.textContent = timer ? "Pause" : "Play";
  }

  /** @param {KeyboardEvent} event */
  function handleKey(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const targetTakesSpace = event.target === playButton || event.target === rangePerFrame;
    if (direction) {
      const frames = event.shiftKey ? LONG_STEP : 1;
      seek(slider.valueAsNumber + direction * frames);
      event.preventDefault();
    } else if (event.key === " " && !targetTakesSpace) {
      playOrPause();
      event.preventDefault();
    }
  }

  slider.max = String(reel.times.length - 1);
  slider.oninput = redraw;
  rangePerFrame.oninput = redraw;
  playButton.onclick = playOrPause;
  root.onkeydown = handleKey;
  addEventListener("resize", redraw);
  seek(strongestFrame(reel));
}

for (const root of document.querySelectorAll("div.player")) startPlayer(/** @type {HTMLElement} */ (root));
