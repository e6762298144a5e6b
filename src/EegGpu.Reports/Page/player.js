"use strict";

/**
 * @typedef {{places: number[][], vectors: string, borders: number[], tracks: number[][][]}} Flow
 * @typedef {{source: number, target: number, strengths: number[]}} Link
 * @typedef {{names: string[], description: string, directed: boolean, placed: boolean, times: number[], places: number[][], links: Link[]}} Graph
 * @typedef {{labels: string[], placed: number[], range: number, times: string, peaks: string, values: string,
 *   electrodes: number[][], solver: string, colours: string, flow: Flow | null, graph: Graph | null}} Data
 * @typedef {{labels: string[], times: Float64Array, range: number, volts: (frame: number, channel: number) => number}} Reel
 * @typedef {CanvasRenderingContext2D} Pen
 */

const INK = "#333", ACCENT = "#0072b2", MAP_PIXELS = 96, MOST_TRACES = 16, FRAMES_A_SECOND = 30;

/** @param {string} text */
function unpack(text) {
  return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer;
}

/** Clears a canvas, at the screen's own resolution. @param {HTMLCanvasElement} canvas @param {string} caption */
function begin(canvas, caption) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  /** @type {Element} */ (canvas.nextElementSibling).textContent = caption;
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", fillStyle: INK, lineJoin: "round" });
  return pen;
}

/** @param {Pen} pen @param {number[][]} points @param {string} colour */
function line(pen, points, colour, width = 1) {
  pen.beginPath();
  points.forEach(([x, y]) => pen.lineTo(x, y));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
}

/** @param {Pen} pen @param {number[]} from @param {number[]} to @param {string} colour @param {number} width @param {number} tip */
function arrow(pen, from, to, colour, width, tip) {
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const [left, right] = [0.45, -0.45].map((turn) => [to[0] - tip * Math.cos(angle + turn), to[1] - tip * Math.sin(angle + turn)]);
  line(pen, [from, to], colour, width);
  line(pen, [left, to, right], colour, width);
}

/** From the map's plane, right and forward, to a canvas. @param {HTMLCanvasElement} canvas @returns {(point: number[]) => number[]} */
function headView(canvas) {
  const radius = Math.min(canvas.clientWidth, canvas.clientHeight) * 0.42;
  return ([x, y]) => [canvas.clientWidth / 2 + x * radius, canvas.clientHeight * 0.48 - y * radius];
}

/** @param {Pen} pen @param {(point: number[]) => number[]} view */
function drawHead(pen, view) {
  line(pen, Array.from({ length: 73 }, (_, i) => view([Math.sin(i * Math.PI / 36), Math.cos(i * Math.PI / 36)])), INK, 2);
  line(pen, [[-0.1, 0.995], [0, 1.1], [0.1, 0.995]].map(view), INK, 2);
  for (const [side, x] of /** @type {const} */ ([["L", -0.9], ["R", 0.9]])) pen.fillText(side, view([x, 0.85])[0], view([x, 0.85])[1]);
}

/** @param {HTMLCanvasElement} canvas @param {Reel} reel @param {(frame: number) => void} seek @returns {(frame: number) => void} */
function tracesPanel(canvas, reel, seek) {
  const rows = reel.labels.map((_, row) => row).filter((row) => row % Math.ceil(reel.labels.length / MOST_TRACES) === 0);
  const [left, last] = [52, Math.max(1, reel.times.length - 1)];
  const x = (/** @type {number} */ frame) => left + frame / last * (canvas.clientWidth - left - 22);
  const caption = `${rows.length} of ${reel.labels.length} channels, ${(reel.range * 1e6).toPrecision(2)} µV apart, against time in seconds.`;
  /** @type {ImageData | undefined} */
  let drawn;
  canvas.onpointerdown = canvas.onpointermove = (event) => event.buttons && seek(Math.round((event.offsetX - left) / (x(last) - left) * last));
  return (cursor) => {
    const pen = begin(canvas, caption), bottom = canvas.clientHeight - 20, apart = bottom / (rows.length + 1);
    if (drawn?.width === canvas.width) pen.putImageData(drawn, 0, 0);
    else {
      const rough = (reel.times[reel.times.length - 1] - reel.times[0] || 1) * 70 / canvas.clientWidth, decade = 10 ** Math.floor(Math.log10(rough));
      const step = decade * ([1, 2, 5].find((round) => round * decade >= rough) ?? 10);
      for (let tick = Math.ceil(reel.times[0] / step); tick * step <= reel.times[reel.times.length - 1]; tick++) {
        const frame = reel.times.findIndex((time) => time >= tick * step - 1e-9);
        line(pen, [[x(frame), 0], [x(frame), bottom]], "#e8ebee");
        pen.fillText(String(Number((tick * step).toPrecision(6))), x(frame), bottom + 11);
      }
      pen.textAlign = "right";
      rows.forEach((row, i) => {
        const mean = reel.times.reduce((sum, _, frame) => sum + reel.volts(frame, row), 0) / reel.times.length;
        pen.fillText(reel.labels[row], left - 6, (i + 1) * apart, left - 8);
        line(pen, Array.from(reel.times, (_, frame) => [x(frame), (i + 1 - (reel.volts(frame, row) - mean) / reel.range) * apart]), INK, 0.7);
      });
      drawn = pen.getImageData(0, 0, canvas.width, canvas.height);
    }
    line(pen, [[x(cursor), 0], [x(cursor), bottom]], "#d55e00", 2);
  };
}

/** The biharmonic spline, as the engine computes it. @param {Data} data @param {Reel} reel @returns {(frame: number) => Float64Array} */
function spline(data, reel) {
  const solver = new Float64Array(unpack(data.solver)), count = data.placed.length;
  const basis = Float64Array.from({ length: MAP_PIXELS ** 2 * count }, (_, i) => {
    const pixel = Math.floor(i / count), [x, y] = data.electrodes[i % count];
    const r = Math.hypot((2 * (pixel % MAP_PIXELS) + 1) / MAP_PIXELS - 1 - x, 1 - (2 * Math.floor(pixel / MAP_PIXELS) + 1) / MAP_PIXELS - y);
    return r > 0 ? r * r * (Math.log(r) - 1) : 0;
  });
  return (frame) => {
    const weights = data.placed.map((_, i) => data.placed.reduce((sum, row, j) => sum + solver[i * count + j] * reel.volts(frame, row), 0));
    return Float64Array.from({ length: MAP_PIXELS ** 2 }, (_, pixel) => weights.reduce((sum, weight, i) => sum + weight * basis[pixel * count + i], 0));
  };
}

/** @param {Flow} flow @returns {(pen: Pen, view: (point: number[]) => number[], frame: number, time: number) => void} */
function flowLayer(flow) {
  const vectors = new Int8Array(unpack(flow.vectors)), [frontal, central, occipital, temporal] = flow.borders;
  const borders = [[-1, frontal, 1, frontal], [-1, occipital, 1, occipital], [-temporal, central, temporal, central],
    [-temporal, frontal, -temporal, occipital], [temporal, frontal, temporal, occipital]];
  return (pen, view, frame, time) => {
    borders.forEach((ends) => line(pen, [view(ends), view(ends.slice(2))], "#0005"));
    flow.places.forEach(([x, y], i) => {
      const [right, forward] = [0, 1].map((axis) => vectors[2 * (frame * flow.places.length + i) + axis] / 127 * 0.11);
      if (Math.hypot(right, forward) > 0.02) arrow(pen, view([x, y]), view([x + right, y + forward]), "#000b", 1, 3.5);
    });
    for (const track of flow.tracks.filter((points) => points[0][0] <= time && time <= points[points.length - 1][0])) {
      const path = track.filter(([at]) => at <= time).slice(-60).map((point) => view(point.slice(1)));
      const [x, y] = path[path.length - 1];
      for (const [colour, width] of /** @type {const} */ ([["#000", 4], ["#f0e442", 2]])) line(pen, [...path, [x + 2, y], [x, y + 2], [x - 2, y], [x, y - 2], [x + 2, y]], colour, width);
    }
  };
}

/** @param {HTMLCanvasElement} canvas @param {Data} data @param {Reel} reel @returns {(frame: number, range: number) => void} */
function mapPanel(canvas, data, reel) {
  const colours = new Uint8Array(unpack(data.colours)), pixelsAt = spline(data, reel), overlay = data.flow && flowLayer(data.flow);
  const small = new OffscreenCanvas(MAP_PIXELS, MAP_PIXELS), image = new ImageData(MAP_PIXELS, MAP_PIXELS);
  const colourOf = (/** @type {number} */ level) => colours.subarray(3 * level, 3 * level + 3);
  return (frame, range) => {
    const pen = begin(canvas, overlay ? "Potential, with the flow, lobe borders, and tracks in yellow." : "Potential over the scalp."), view = headView(canvas);
    image.data.fill(255);
    pixelsAt(frame).forEach((volts, pixel) => image.data.set(colourOf(Math.round(Math.min(255, Math.max(0, 127.5 * (1 + volts / range))))), 4 * pixel));
    small.getContext("2d")?.putImageData(image, 0, 0);
    const [[left, top], [middle, centre]] = [view([-1, 1]), view([0, 0])], radius = middle - left, bar = canvas.clientHeight - 14;
    pen.save();
    pen.arc(middle, centre, radius, 0, 2 * Math.PI);
    pen.clip();
    pen.drawImage(small, left, top, 2 * radius, 2 * radius);
    if (overlay) overlay(pen, view, frame, reel.times[frame]);
    else data.electrodes.map(view).forEach(([x, y]) => pen.fillRect(x - 1, y - 1, 2, 2));
    pen.restore();
    drawHead(pen, view);
    const end = Number((range * 1e6).toPrecision(2));
    pen.fillText(`−${end} µV`, middle - 94, bar + 4);
    pen.fillText(`${end} µV`, middle + 94, bar + 4);
    for (let level = 0; level < 256; level += 2) Object.assign(pen, { fillStyle: `rgb(${colourOf(level).join()})` }).fillRect(middle - 64 + level / 2, bar, 1.5, 8);
  };
}

/** @param {HTMLCanvasElement} canvas @param {Graph} graph @returns {(time: number) => void} */
function graphPanel(canvas, graph) {
  const strongest = graph.links.reduce((most, link) => link.strengths.reduce((own, strength) => Math.max(own, strength), most), 1e-9);
  return (time) => {
    const pen = begin(canvas, `${graph.description}${graph.times.length ? ", at the cursor" : ", over all the time"}.`), view = headView(canvas);
    const now = Math.max(0, graph.times.filter((at) => at <= time).length - 1), places = graph.places.map(view);
    if (graph.placed) drawHead(pen, view);
    for (const link of graph.links) {
      const [from, to, share] = [places[link.source], places[link.target], link.strengths[now] / strongest];
      const angle = Math.atan2(to[1] - from[1], to[0] - from[0]), [x, y, side] = [Math.cos(angle), Math.sin(angle), graph.directed ? 3 : 0];
      pen.globalAlpha = Math.min(1, 1.3 * share);
      arrow(pen, [from[0] + 7 * x - side * y, from[1] + 7 * y + side * x], [to[0] - 8 * x - side * y, to[1] - 8 * y + side * x], ACCENT, 0.5 + 3 * share, graph.directed ? 9 : 0);
    }
    pen.globalAlpha = 1;
    places.forEach(([x, y], i) => {
      pen.fillRect(x - 2, y - 2, 4, 4);
      const outward = Math.atan2(graph.places[i][1], graph.places[i][0]);
      if (places.length <= 20 || graph.links.some((link) => link.source === i || link.target === i)) pen.fillText(graph.names[i], x + 15 * Math.cos(outward), y - 12 * Math.sin(outward));
    });
  };
}

/** @param {HTMLElement} root */
function startPlayer(root) {
  /** @type {Data} */
  const data = JSON.parse(root.querySelector("script")?.textContent ?? "");
  const [values, peaks] = [new Int16Array(unpack(data.values)), new Float64Array(unpack(data.peaks))];
  /** @type {Reel} */
  const reel = { labels: data.labels, times: new Float64Array(unpack(data.times)), range: data.range,
    volts: (frame, channel) => values[frame * data.labels.length + channel] * peaks[frame] / 32767 };
  const [traces, map, graph] = root.querySelectorAll("canvas"), [slider, perFrame] = root.querySelectorAll("input");
  const [[button], [clock]] = [root.querySelectorAll("button"), root.querySelectorAll("output")];
  if (!data.placed.length) map.parentElement?.remove();
  if (!data.graph) graph.parentElement?.remove();
  const [drawTraces, drawMap, drawGraph] = [tracesPanel(traces, reel, seek), data.placed.length ? mapPanel(map, data, reel) : null, data.graph && graphPanel(graph, data.graph)];
  let timer = 0;

  /** @param {number} wanted */
  function seek(wanted) {
    slider.valueAsNumber = wanted;
    const frame = slider.valueAsNumber;
    clock.value = `${reel.times[frame].toFixed(3)} s`;
    drawTraces(frame);
    drawMap?.(frame, perFrame.checked && peaks[frame] > 0 ? peaks[frame] : reel.range);
    drawGraph?.(reel.times[frame]);
  }

  function toggle() {
    clearInterval(timer);
    timer = timer ? 0 : setInterval(() => seek((slider.valueAsNumber + 1) % reel.times.length), 1000 / FRAMES_A_SECOND);
    button.textContent = timer ? "Pause" : "Play";
  }

  slider.max = String(reel.times.length - 1);
  button.onclick = toggle;
  slider.oninput = perFrame.oninput = () => seek(slider.valueAsNumber);
  addEventListener("resize", () => seek(slider.valueAsNumber));
  root.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) seek(slider.valueAsNumber + step * (event.shiftKey ? 10 : 1));
    else if (event.key === " " && event.target !== button && event.target !== perFrame) toggle();
    else return;
    event.preventDefault();
  };
  seek(peaks.indexOf(peaks.reduce((most, peak) => Math.max(most, peak))));
}

document.querySelectorAll("div.player").forEach((root) => startPlayer(/** @type {HTMLElement} */ (root)));
