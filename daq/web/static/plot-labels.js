// @ts-check
// A plot's labels, each where no line, marker or other label crosses it, and the names of its bands.
// daq/view/figures/placing.py does the same for print. Lengths are in pixels, and y runs down.

/** @typedef {[number, number]} Point */
/** @typedef {[number, number, number, number]} Box left, top, right and bottom */
/** @typedef {{start: Point, end: Point, radius: number}} Stroke a line, or a marker if its ends are the same */
/** @typedef {{at: Point, width: number, height: number, side?: string}} Wanted without a side, it names a zone */
/** @typedef {{box: Box, leader?: Stroke}} Placed */

/** The part of its height that a plot with bands may take. The rest is for their names. */
export const BELOW_BANDS = [0, 0.87];

const GAPS = [7, 10, 15, 21, 29, 40, 55, 75, 100, 135];
const NEAR = 10;
const SHIFTS = [3, 6, 10, 15, 20, 26];
const TURNS = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, 7, 8];
/** @type {Record<string, number>} */
const ANGLES = { "lower right": 45, "lower left": 135, "upper left": 225, "upper right": 315 };
const [TYPE, BAND_TYPE] = [12, 10];
const [INK, MUTED, RULE] = ["#1c2733", "#566573", "#8793a0"];

/** @type {WeakMap<object, any>} */
const figures = new WeakMap();

/** Call it after each drawing. From then on the labels follow the plot when it is resized.
 * @param {any} element plotly's own
 * @param {any} figure */
export function placeLabels(element, figure) {
  if (!figures.has(element)) element.on("plotly_afterplot", () => drawLabels(element, figures.get(element)));
  figures.set(element, figure);
  drawLabels(element, figure);
}

/** @param {any} element @param {any} figure */
function drawLabels(element, figure) {
  const { xaxis, yaxis } = element._fullLayout ?? {};
  if (!xaxis?._length || !yaxis?._length) return; // it has been taken off the page
  element.querySelector(".plot-labels")?.remove();
  const layer = add(element.querySelector(".main-svg"), "g", { class: "plot-labels", "pointer-events": "none" });
  layer.setAttribute("font-family", getComputedStyle(document.body).fontFamily);
  /** @type {Box} */
  const frame = [xaxis._offset, yaxis._offset, xaxis._offset + xaxis._length, yaxis._offset + yaxis._length];
  /** @type {(x: number, y: number) => Point} */
  const pixel = (x, y) => [frame[0] + xaxis.d2p(x), frame[1] + yaxis.d2p(y)];
  /** @type {(x: number, y: number) => Point} */
  const place = (x, y) => pixel(plotted(figure.x, x), plotted(figure.y, y));
  const drawn = element.data.flatMap((/** @type {any} */ trace) => traceStrokes(trace, pixel));
  for (const band of figure.bands ?? []) {
    const ends = [band.start, band.end].map((x) => nearest(frame, place(x, 1))[0]);
    drawn.push(...drawBand(layer, band.label, Math.min(...ends), Math.max(...ends), frame));
  }
  const labels = [...figure.labels, ...figure.marks]
    .map((each) => ({ text: each.text ?? each.label, at: place(each.x, each.y), side: each.side }))
    .filter(({ text, at }) => text && distance(at, nearest(frame, at)) <= 1)
    .map((each) => ({ ...each, width: textWidth(layer, each.text, TYPE) + 4, height: TYPE + 4 }));
  placed(labels, drawn, frame).forEach(({ box, leader }, n) => {
    if (leader) drawLine(layer, leader, INK);
    drawBox(layer, box, { fill: "#fff", class: "label-box" });
    write(layer, labels[n].text, [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2], TYPE, labels[n].side ? INK : MUTED);
  });
}

/** plotly.js is given the roots of the values on a square-root axis.
 * @param {{scale: string}} axis @param {number} value */
const plotted = ({ scale }, value) => (scale === "sqrt" ? Math.sign(value) * Math.sqrt(Math.abs(value)) : value);

/** @param {any} trace @param {(x: number, y: number) => Point} pixel @returns {Stroke[]} */
function traceStrokes(trace, pixel) {
  const points = [...trace.x].map((x, n) => pixel(x, trace.y[n])).filter(([x, y]) => Number.isFinite(x + y));
  const lines = points.slice(1).map((end, n) => ({ start: points[n], end, radius: 1 }));
  const markers = points.map((at) => ({ start: at, end: at, radius: (Number(trace.marker?.size) || 8) / 2 + 0.5 }));
  return [...(trace.mode.includes("lines") ? lines : []), ...(trace.mode.includes("markers") ? markers : [])];
}

/** Gives the lines that bound it.
 * @param {Element} layer @param {string} name @param {number} left @param {number} right @param {Box} frame */
function drawBand(layer, name, left, right, [, top, , bottom]) {
  if (!(left < right)) return [];
  const height = Math.min(28, ((bottom - top) * (1 - BELOW_BANDS[1])) / BELOW_BANDS[1]);
  drawBox(layer, [left, top - height, right, top], { fill: "#eef4f9", stroke: RULE, "stroke-width": 0.7 });
  const words = name.split(" ");
  const splits = words.slice(1).map((_, n) => [words.slice(0, n + 1).join(" "), words.slice(n + 1).join(" ")]);
  const shortened = splits.slice(0, 1).map(([first, rest]) => [`${first[0]}.`, rest]);
  const initials = words.map((word) => word.charAt(0).toUpperCase()).join("");
  const fits = (/** @type {string} */ line) => textWidth(layer, line, BAND_TYPE) <= right - left - 1;
  const lines = [[name], ...splits, ...shortened, [initials]].find((each) => each.every(fits)) ?? [];
  lines.forEach((line, n) => {
    const y = top - height / 2 + (BAND_TYPE + 1) * (n - (lines.length - 1) / 2);
    write(layer, line, [(left + right) / 2, y], BAND_TYPE, INK);
  });
  /** @type {Stroke[]} */
  const bounds = [left, right].map((x) => ({ start: [x, top], end: [x, bottom], radius: 0.5 }));
  for (const bound of bounds) drawLine(layer, bound, RULE);
  return bounds;
}

// ---- Choosing the places

/** Each in turn takes the nearest clear place, or if there is none, the least crossed.
 * @param {Wanted[]} labels @param {Stroke[]} drawn @param {Box} frame */
function placed(labels, drawn, frame) {
  const strokes = [...drawn];
  /** @type {Placed[]} */
  const found = [];
  for (const label of labels) {
    const others = labels.filter((other) => other.side && distance(other.at, label.at) > 0).map((other) => other.at);
    let [best, least] = [{ box: centred(label, label.at) }, Infinity];
    for (const one of candidates(label, others, drawn)) {
      const covers = found.some(({ box }) => overlap(one.box, box) || (one.leader && crosses(one.leader, box)));
      const crossings = strokes.filter((stroke) => crosses(stroke, one.box)).length;
      const cost = crossings + (covers || !holds(frame, one.box) ? strokes.length + 1 : 0);
      if (cost < least) [best, least] = [one, cost];
      if (!least) break;
    }
    const leader = found[found.push(best) - 1].leader;
    if (leader) strokes.push(leader);
  }
  return found;
}

/** The best first.
 * @param {Wanted} label @param {Point[]} otherMarks @param {Stroke[]} drawn @returns {Generator<Placed>} */
function* candidates(label, otherMarks, drawn) {
  const [x, y] = label.at;
  const directions = TURNS.map((turn) => ((ANGLES[label.side ?? "upper left"] + 22.5 * turn) * Math.PI) / 180).map(
    (angle) => [Math.cos(angle), Math.sin(angle)].map((share) => Math.round(share * 1e6) / 1e6),
  );
  for (const shift of label.side ? [] : [0, ...SHIFTS]) {
    for (const [across, down] of directions) {
      /** @type {Point} */
      const to = [x + shift * across, y + shift * down];
      // A name that moved over a line would name the wrong zone.
      if (!drawn.some((stroke) => separates(stroke, label.at, to))) yield { box: centred(label, to) };
    }
  }
  for (const gap of GAPS.filter((each) => label.side || each > NEAR)) {
    for (const [across, down] of directions) {
      const box = centred(label, [
        x + gap * across + (Math.sign(across) * label.width) / 2,
        y + gap * down + (Math.sign(down) * label.height) / 2,
      ]);
      const leader = { start: label.at, end: nearest(box, label.at), radius: 0.5 };
      // The label must not seem to name another mark, by lying nearer to it or by a line through it.
      if (gap <= NEAR) {
        if (otherMarks.every((at) => distance(at, nearest(box, at)) >= gap)) yield { box };
      } else if (!otherMarks.some((at) => passes(leader, at))) yield { box, leader };
    }
  }
}

/** @type {(label: Wanted, at: Point) => Box} */
const centred = ({ width, height }, [x, y]) => [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
/** @type {(box: Box, at: Point) => Point} */
const nearest = (box, [x, y]) => [Math.min(Math.max(x, box[0]), box[2]), Math.min(Math.max(y, box[1]), box[3])];
/** @type {(a: Point, b: Point) => number} */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** @type {(leader: Stroke, at: Point) => boolean} */
const passes = (leader, [x, y]) => distance(leader.start, [x, y]) > NEAR && crosses(leader, [x - 5, y - 5, x + 5, y + 5]);
/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
/** @type {(outer: Box, box: Box) => boolean} */
const holds = (outer, box) => outer[0] < box[0] && box[2] < outer[2] && outer[1] < box[1] && box[3] < outer[3];

/** By Liang and Barsky's clipping. @param {Stroke} stroke @param {Box} box */
function crosses({ start, end, radius }, box) {
  let [first, last] = [0, 1];
  for (const axis of [0, 1]) {
    const [least, most] = [box[axis] - radius - start[axis], box[axis + 2] + radius - start[axis]];
    const run = end[axis] - start[axis];
    if (run) {
      first = Math.max(first, Math.min(least / run, most / run));
      last = Math.min(last, Math.max(least / run, most / run));
    } else if (least > 0 || most < 0) return false;
  }
  return first <= last;
}

/** @param {Stroke} stroke @param {Point} a @param {Point} b */
function separates({ start, end }, a, b) {
  /** @type {(p: Point, q: Point, r: Point) => number} */
  const side = (p, q, r) => (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]);
  return side(start, end, a) * side(start, end, b) < 0 && side(a, b, start) * side(a, b, end) <= 0;
}

// ---- Drawing

/** @param {Element} parent @param {string} name @param {Record<string, string | number>} attributes */
function add(parent, name, attributes) {
  const child = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) child.setAttribute(key, String(value));
  return child;
}

/** @param {Element} layer @param {Stroke} stroke @param {string} colour */
function drawLine(layer, { start, end }, colour) {
  add(layer, "path", { d: `M${start}L${end}`, stroke: colour, "stroke-width": 0.7 });
}

/** @param {Element} layer @param {Box} box @param {Record<string, string | number>} style */
function drawBox(layer, [x, y, right, bottom], style) {
  add(layer, "rect", { x, y, width: right - x, height: bottom - y, ...style });
}

/** @param {Element} layer @param {string} words @param {Point} at @param {number} size @param {string} fill */
function write(layer, words, [x, y], size, fill) {
  const text = add(layer, "text", { x, y, fill, "font-size": size, "text-anchor": "middle", dy: "0.35em" });
  text.textContent = words;
  return /** @type {SVGTextElement} */ (text);
}

/** @param {Element} layer @param {string} words @param {number} size */
function textWidth(layer, words, size) {
  const text = write(layer, words, [0, 0], size, "none");
  const width = text.getComputedTextLength();
  text.remove();
  return width || 0.6 * size * words.length; // nothing can be measured in a closed section
}
