// @ts-check
// The e–log p plot, with handles on the ends of the virgin line and on the point of greatest curvature.
import { context, h } from "../dom.js";
import { stress, stressUnit } from "../format.js";
import { figureCard, LEGEND_BELOW, pixelsOf } from "../plot.js";

/** @typedef {{stress_kpa: number, void_ratio: number}} Point */
/** @typedef {{figure: any, loads: Point[], virgin_ends: Point[], greatest_curvature: Point | null}} Drawn */
/** @typedef {{virgin_line_kpa?: number[] | null, greatest_curvature_kpa?: number | null}} Places */

const RAIL_PX = 48;
const KEY_STEP = 1.05; // an arrow key moves the point of greatest curvature by this ratio
const CLEARANCE = 1.02; // and that point stays this far inside its limits
const FEWEST_FOR_A_BEND = 4;
const FACTOR = context.units.stress.factor;
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/**
 * @param {number[]} stresses
 * @param {number} kpa
 */
const nearest = (stresses, kpa) =>
  stresses.reduce((best, each) => (Math.abs(Math.log(each / kpa)) < Math.abs(Math.log(best / kpa)) ? each : best));

/**
 * A figure card. Without `onMove` it has no handles.
 * @param {((moved: Places) => void) | null} onMove
 */
export function curvePlot(onMove) {
  const card = figureCard();
  const plot = card.querySelector(".plot");
  const holder = h(".construction.curve-plot");
  /** @type {Drawn} */
  let drawn;
  /** @type {Places} */
  let places;
  let isFollowing = false;

  const loads = () => drawn.loads.map((each) => each.stress_kpa);
  const foundSpan = () => (drawn.virgin_ends.length ? drawn.virgin_ends.map((each) => each.stress_kpa) : null);
  /** Where the analysis finds no line, the handles wait at the last two loads. */
  const span = () => places.virgin_line_kpa ?? foundSpan() ?? loads().slice(-2);
  const foundBend = () => places.greatest_curvature_kpa ?? drawn.greatest_curvature?.stress_kpa;
  const bend = () => foundBend() ?? Math.sqrt(loads()[0] * span()[1]);

  /**
   * A line is fitted to loads, so an end stops only at one, and leaves at least two to fit.
   * @param {number} end
   */
  const stops = (end) => loads().filter((each) => (end ? each > span()[0] : each < span()[1]));

  /**
   * @param {number} end
   * @param {number | undefined} kpa
   */
  function moveEnd(end, kpa) {
    if (kpa !== undefined && kpa !== span()[end]) move({ virgin_line_kpa: span().with(end, kpa) });
  }

  /** @param {number} kpa */
  function moveBend(kpa) {
    const within = Math.min(Math.max(kpa, loads()[0] * CLEARANCE), span()[1] / CLEARANCE);
    const rounded = Number((within * FACTOR).toPrecision(3)) / FACTOR;
    if (rounded !== places.greatest_curvature_kpa) move({ greatest_curvature_kpa: rounded });
  }

  /** @param {Places} moved */
  function move(moved) {
    places = { ...places, ...moved };
    place();
    onMove?.(moved);
  }

  /**
   * A handle above the plot, where a finger hides nothing, and a spot on the plot that moves with it.
   * @param {{label: string, style: string, at: () => number, drag: (kpa: number) => void, step: (way: number) => void}} part
   */
  function slider({ label, style, at, drag, step }) {
    const handle = h(`.handle.${style}`, { role: "slider", tabindex: 0, "aria-label": label });
    const spot = h(`.spot.${style}`);
    for (const element of [handle, spot]) {
      let gripPx = 0;
      element.addEventListener("pointerdown", (/** @type {PointerEvent} */ event) => {
        element.setPointerCapture(event.pointerId);
        gripPx = event.clientX - pixelsOf(plot, drawn.figure).x(at() * FACTOR);
      });
      element.addEventListener("pointermove", (/** @type {PointerEvent} */ event) => {
        if (!element.hasPointerCapture(event.pointerId)) return;
        const { area } = pixelsOf(plot, drawn.figure);
        const [low, high] = drawn.figure.x.limits;
        drag((low * (high / low) ** ((event.clientX - gripPx - area.l) / area.w)) / FACTOR);
      });
    }
    handle.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      step(STEPS[event.key]);
    });

    /** @param {Point | null | undefined} point As the analysis last drew it. */
    function show(point) {
      const pixels = pixelsOf(plot, drawn.figure);
      handle.ariaValueNow = stress(at());
      handle.ariaValueText = `${stress(at())} ${stressUnit}`;
      [handle.ariaValueMin, handle.ariaValueMax] = drawn.figure.x.limits;
      handle.title = `${label}: ${handle.ariaValueText}`;
      spot.hidden = !point;
      if (point) spot.style.translate = `${pixels.x(point.stress_kpa * FACTOR)}px ${pixels.y(point.void_ratio)}px`;
    }
    return { handle, spot, show };
  }

  const ends = ["start", "end"].map((name, end) =>
    slider({
      label: `Virgin line, ${name}`,
      style: name,
      at: () => span()[end],
      drag: (kpa) => moveEnd(end, nearest(stops(end), kpa)),
      step: (way) => moveEnd(end, stops(end).filter((each) => way * (each - span()[end]) > 0).at(way > 0 ? 0 : -1)),
    }),
  );
  const curvature = slider({
    label: "Point of greatest curvature",
    style: "middle",
    at: bend,
    drag: moveBend,
    step: (way) => moveBend(bend() * KEY_STEP ** way),
  });
  const lineBand = h(".band", { hidden: true }, ends.map((each) => each.handle));
  const bendBand = h(".band.line", { hidden: true }, curvature.handle);
  const overlay = h(".overlay.guides", lineBand, bendBand, [...ends, curvature].map((each) => each.spot));
  for (const element of [lineBand, ...ends.map((each) => each.spot)]) {
    element.style.color = context.styles.construction.colour;
  }
  for (const element of [bendBand, curvature.spot]) element.style.color = context.styles.second_construction.colour;
  overlay.hidden = true;
  plot.replaceWith(holder);
  holder.append(plot, overlay);

  /**
   * @param {HTMLElement} band
   * @param {number} rail
   * @param {number[]} spanKpa
   * @param {boolean} isWaiting
   */
  function placeBand(band, rail, spanKpa, isWaiting) {
    const { area, x } = pixelsOf(plot, drawn.figure);
    const [left, right] = spanKpa.map((kpa) => x(kpa * FACTOR));
    const top = rail * RAIL_PX;
    const box = { left, top, width: right - left, height: area.t + area.h - top };
    for (const [side, px] of Object.entries(box)) band.style.setProperty(side, `${px}px`);
    band.classList.toggle("waiting", isWaiting);
  }

  function place() {
    overlay.hidden = !onMove || loads().length < 2;
    if (overlay.hidden) return;
    lineBand.hidden = false;
    bendBand.hidden = loads().length < FEWEST_FOR_A_BEND || !foundSpan();
    placeBand(lineBand, 0, span(), !places.virgin_line_kpa && !foundSpan());
    placeBand(bendBand, 1, [bend(), bend()], !foundBend());
    ends.forEach((each, end) => each.show(drawn.virgin_ends[end]));
    curvature.show(drawn.greatest_curvature);
  }

  /**
   * @param {Drawn} next
   * @param {Places} chosen
   */
  async function present(next, chosen) {
    [drawn, places] = [next, chosen];
    const margin = { l: 8, r: onMove ? 28 : 8, t: onMove ? 2 * RAIL_PX : 8, b: 8 };
    await card.show(drawn.figure, { margin, legend: LEGEND_BELOW });
    if (!plot._fullLayout) return;
    if (!isFollowing) plot.on("plotly_afterplot", place);
    isFollowing = true;
    place();
  }
  return { card, present, span };
}
