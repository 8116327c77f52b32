// Live values, times and links. Results arrive already rounded, and are not rounded here.
import { context } from "./dom.js";

export const fixed = (value, places) => (value == null ? null : value.toFixed(places).replace(/^-(0\.?0*)$/, "$1"));

export const stressUnit = context.units.stress.symbol;
export const stress = (kpa) =>
  kpa == null ? null : String(Number((kpa * context.units.stress.factor).toPrecision(4)));

export function duration(seconds) {
  if (seconds == null) return null;
  const whole = Math.round(Math.abs(seconds));
  if (whole < 120) return `${whole} s`;
  const minutes = Math.round(whole / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 48) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
  return hours ? `${hours} h ${String(minutes % 60).padStart(2, "0")} min` : `${minutes} min`;
}

const WHEN = { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit" };
export const when = (utc) => (utc ? new Date(utc).toLocaleString("en-GB", WHEN) : null);

const metres = (value) => (Number(value.toFixed(2)) === value ? value.toFixed(2) : String(value));
/** A sample's depth in metres, without the unit: 1.50, or 1.50–1.95. Null if it has none. */
export const depthText = ({ depth_m, depth_to_m }) =>
  [depth_m, depth_to_m].filter((each) => each != null).map(metres).join("–") || null;

export const frameLink = (name) => `/frames/${encodeURIComponent(name)}`;
export const testLink = (name) => `/tests/${encodeURIComponent(name)}`;
export const sampleLink = (code) => `/sample?${new URLSearchParams({ code })}`;
export const projectLink = (code) => `/project?${new URLSearchParams({ code })}`;
export const calibrationLink = (kind, name) => `/calibration?${new URLSearchParams({ [kind]: name })}`;
