// What the overview and a frame's own page both show.
import { badge, h, stat } from "../dom.js";
import { duration, fixed, stress, stressUnit } from "../format.js";
import { valueTicks } from "./frame-curve.js";

const STALE_S = 15;

const STATES = {
  idle: ["Free", ""],
  ready: ["Not loaded yet", "info"],
  armed: ["Armed", "armed"],
  running: ["Running", "good"],
  due: ["Load due", "warn"],
  complete: ["Ready to finish", "warn"],
};
const LOADERS = { running: ["Automatic", "good"], waiting: ["Waiting", "warn"], held: ["Held", "bad"] };
const GAUGES = {
  ok: ["Gauge OK", "good"],
  starting: ["Gauge connecting", ""],
  near_end: ["Gauge near its end", "warn"],
  failing: ["Gauge silent", "bad"],
};
export const MOVEMENTS = ["other_gauge", "unarmed_load", "gauge_moved"];

export const isInDoubt = ({ attention }) => attention.some(({ code }) => [...MOVEMENTS, "gauge_silent"].includes(code));
export const stateBadge = (frame) =>
  frame.state !== "armed" && isInDoubt(frame)
    ? badge("Needs you", "bad")
    : badge(...(LOADERS[frame.loader?.state] ?? STATES[frame.state]));
export const gaugeLink = (name) => `/instruments#${encodeURIComponent(name)}`;
export const stressText = (kpa) => `${stress(kpa)}\u00a0${stressUnit}`;
const isStale = (frame) => frame.gauge_state === "failing" || frame.dial_age_s > STALE_S;

export function gaugeHealth({ gauge_state: state }) {
  const [text, tone] = GAUGES[state];
  return h("span.health", { "data-tone": tone }, text);
}

/** A length from the gauge. An old one is struck through and gives its age. */
export function gaugeStat(frame, label, mm) {
  const element = stat(label, fixed(mm, 3), "mm");
  if (mm != null && isStale(frame)) {
    element.classList.add("stale");
    element.append(h("em", `${duration(frame.dial_age_s)} old`));
  }
  return element;
}

/** The degree of consolidation. */
export function degree(frame) {
  const { degree_pct: pct, primary_over: isOver } = frame.progress ?? {};
  const value = pct == null ? "No estimate yet" : `about ${Math.floor(pct)} %`;
  return h(
    `.degree.${isStale(frame) ? "old" : isOver ? "over" : ""}`,
    h(".row.spread.small", h("span.muted", "Consolidation"), h("b", isOver ? "Primary over" : value)),
    h(".bar", h("i", { style: `width: ${pct ?? 0}%` })),
  );
}

export function dueText({ stage_ends_in_s: endsInS }) {
  if (endsInS == null) return "now";
  return endsInS > 0 ? `in ${duration(endsInS)}` : `due ${duration(endsInS)} ago`;
}

/** The stage's settlement against root time, downwards as on the proforma. */
export function curve(frame) {
  const points = frame.progress?.curve ?? [];
  const isLive = frame.stage_settlement_mm != null && !isStale(frame);
  const live = isLive ? [[frame.elapsed_min, frame.stage_settlement_mm]] : [];
  const ticks = valueTicks([...points, ...live].map(([, mm]) => mm));
  const top = ticks[0].mm;
  const span = ticks.at(-1).mm - top;
  const lastMin = Math.max(frame.elapsed_min, points.at(-1)?.[0] ?? 0, 0.01);
  const x = (min) => (100 * Math.sqrt(Math.max(min, 0) / lastMin)).toFixed(1);
  const y = (mm) => ((100 * (mm - top)) / span).toFixed(1);
  const path = (some) => `M${some.map(([min, mm]) => `${x(min)} ${y(mm)}`).join("L")}`;
  const label = "This stage's settlement in mm against root time";
  const picture = h(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": label },
    h("path.grid", { d: `M0 0V100M25 0V100M50 0V100M75 0V100M100 0V100${ticks.map(({ mm }) => `M0 ${y(mm)}H100`).join("")}` }),
    points.length > 1 && [
      h("path.area", { d: `${path(points)}V${y(0)}H0Z` }),
      h("path.trace", { d: path(points) }),
    ],
    isLive && points.length > 0 && h("path.since", { d: path([points.at(-1), ...live]) }),
    isLive && h("path.now", { d: `${path(live)}h0` }),
  );
  const times = ["Root time", duration(lastMin * 15), duration(lastMin * 60)];
  const values = h(".values", ticks.map(({ text }) => h("span", text)));
  return h(`.curve.${isLive ? "" : "old"}`, values, picture, h("span.unit", "mm"), h(".axis", times.map((text) => h("span", text))));
}
