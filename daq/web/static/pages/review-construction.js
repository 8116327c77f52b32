// A time plot with handles on the ends of its straight portions, and readings that can be tapped.
import { context, h } from "../dom.js";
import { figureCard, LEGEND_BELOW, pixelsOf } from "../plot.js";

const RAIL_PX = 48;
const REACH_PX = 22;
// Where the automatic construction finds no portion, its handles wait at these shares of the readings.
const PORTIONS = {
  root_line_min: { name: "Straight part", role: "construction", waiting: [0.1, 0.4] },
  log_primary_min: { name: "Primary", role: "construction", waiting: [0.45, 0.65] },
  log_secondary_min: { name: "Secondary", role: "second_construction", waiting: [0.85, 1] },
};
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

const least = (items, measure) =>
  items.reduce((best, each) => (measure(each) < measure(best) ? each : best), items[0]);

/** A figure card. editing is {onPortion(key, span), onPoint(minutes, isLeftOut)}, or false. */
export function construction(keys, editing) {
  const card = figureCard();
  const plot = card.querySelector(".plot");
  const ring = h(".ring", { hidden: true });
  const overlay = h(`.overlay.${editing ? "editing" : ""}`, ring);
  const holder = h(".construction");
  plot.replaceWith(holder);
  holder.append(plot, overlay);
  let figure, latest, spans;
  let isDragging = false;

  const area = () => pixelsOf(plot, figure).area;
  const xPx = (value) => pixelsOf(plot, figure).x(value);
  const yPx = (value) => pixelsOf(plot, figure).y(value);
  const pointsOf = (role) =>
    figure.series
      .filter((each) => each.role === role)
      .flatMap(({ x, y }) => x.map((minutes, n) => ({ minutes, dial: y[n], role })));
  const times = () => [...new Set(pointsOf("readings").map((each) => each.minutes))].filter((each) => each > 0);

  function spanOf(key) {
    const all = times();
    return spans[key] ?? PORTIONS[key].waiting.map((part) => all[Math.round(part * (all.length - 1))]);
  }

  /** A line is fitted to readings, so an end stops only at one, and leaves at least two to fit. */
  function stops(key, end) {
    const [from, to] = spanOf(key);
    return end ? times().filter((each) => each >= from).slice(1) : times().filter((each) => each <= to).slice(0, -1);
  }

  function move(key, end, minutes) {
    const span = [...spanOf(key)];
    if (minutes === undefined || minutes === span[end]) return;
    span[end] = minutes;
    spans = { ...spans, [key]: span };
    place();
    editing.onPortion(key, span);
  }

  function handle(key, end) {
    const label = `${PORTIONS[key].name}, ${end ? "end" : "start"}`;
    const element = h(`.handle.${end ? "end" : "start"}`, { role: "slider", tabindex: 0, "aria-label": label });
    let gripPx;
    element.addEventListener("pointerdown", (event) => {
      element.setPointerCapture(event.pointerId);
      isDragging = true;
      gripPx = event.clientX - xPx(spanOf(key)[end]);
    });
    element.addEventListener("pointermove", (event) => {
      if (!element.hasPointerCapture(event.pointerId)) return;
      const distance = (minutes) => Math.abs(xPx(minutes) - (event.clientX - gripPx));
      move(key, end, least([spanOf(key)[end], ...stops(key, end)], distance));
    });
    element.addEventListener("lostpointercapture", () => {
      isDragging = false;
      card.present(latest, spans);
    });
    element.addEventListener("keydown", (event) => {
      const step = STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      const beyond = stops(key, end).filter((each) => step * (each - spanOf(key)[end]) > 0);
      move(key, end, beyond.at(step > 0 ? 0 : -1));
    });
    return element;
  }

  const bands = keys.map((key) => h(".band", { hidden: true }, editing && [handle(key, 0), handle(key, 1)]));
  overlay.append(...bands);

  function place() {
    keys.forEach((key, rail) => {
      const band = bands[rail];
      band.hidden = !spans[key] && (!editing || times().length < 2);
      if (band.hidden) return;
      const span = spanOf(key);
      const top = editing ? rail * RAIL_PX : area().t;
      const box = { left: xPx(span[0]), width: xPx(span[1]) - xPx(span[0]), top, height: area().t + area().h - top };
      for (const [side, px] of Object.entries(box)) band.style[side] = `${px}px`;
      band.style.color = context.styles[PORTIONS[key].role].colour;
      band.classList.toggle("waiting", !spans[key]);
      [...band.children].forEach((each, end) => {
        each.title = `${each.ariaLabel}: ${Number(span[end].toPrecision(4))} min`;
        each.ariaValueNow = span[end];
        [each.ariaValueMin, each.ariaValueMax] = figure.x.limits;
      });
    });
  }

  function pointAt(event) {
    if (!plot._fullLayout || event.target.closest(".handle")) return null;
    const { left, top } = overlay.getBoundingClientRect();
    const distance = ({ minutes, dial }) =>
      Math.hypot(xPx(minutes) + left - event.clientX, yPx(dial) + top - event.clientY);
    const points = [...pointsOf("left_out"), ...pointsOf("readings").filter((each) => each.minutes > 0)];
    const nearest = least(points, distance);
    return nearest && distance(nearest) <= REACH_PX ? nearest : null;
  }

  overlay.addEventListener("pointermove", (event) => {
    const point = pointAt(event);
    ring.hidden = !point;
    overlay.style.cursor = point ? "pointer" : "";
    if (point) ring.style.translate = `${xPx(point.minutes)}px ${yPx(point.dial)}px`;
  });
  overlay.addEventListener("pointerleave", () => (ring.hidden = true));
  overlay.addEventListener("click", (event) => {
    const point = pointAt(event);
    ring.hidden = true;
    if (point) editing.onPoint(point.minutes, point.role === "left_out");
  });

  let isFollowing = false;
  card.present = async (next, portions) => {
    [latest, spans] = [next, portions];
    // The axes follow the construction, but must not move under a finger.
    figure = isDragging ? { ...next, x: figure.x, y: figure.y } : next;
    const margin = { l: 8, r: editing ? 28 : 8, t: editing ? keys.length * RAIL_PX : 8, b: 8 };
    await card.show(figure, { margin, legend: LEGEND_BELOW });
    if (!plot._fullLayout) return;
    if (!isFollowing) plot.on("plotly_afterplot", place);
    isFollowing = true;
    place();
  };
  return card;
}
