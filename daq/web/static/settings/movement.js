// @ts-check
// Telling from a gauge's readings which way it was moved.

/** @typedef {{ms: number, mm: number}} Point */
/** @typedef {"rises" | "falls"} Direction */

const MOVED_MM = 0.3;
const SAME_MM = 0.1;
const STILL_MS = 700;

/** @param {number} changeMm @returns {Direction} */
const directionOf = (changeMm) => (changeMm > 0 ? "rises" : "falls");

/** Where the gauge is, if it has stopped. @param {Point[]} points */
export function restingAt(points) {
  const now = points.at(-1);
  if (!now) return null;
  const since = points.findLastIndex(({ mm }) => Math.abs(mm - now.mm) > SAME_MM) + 1;
  return now.ms - points[since].ms >= STILL_MS ? now.mm : null;
}

/**
 * Which way the reading went on its latest trip from where it now rests and back. One movement
 * alone would not do: it could be a plunger that was being held, and is let go.
 * @param {Point[]} points
 */
export function pressed(points) {
  const rest = restingAt(points);
  if (rest === null) return null;
  const away = points.findLastIndex(({ mm }) => Math.abs(mm - rest) > MOVED_MM);
  const left = points.slice(0, Math.max(away, 0)).findLastIndex(({ mm }) => Math.abs(mm - rest) <= SAME_MM);
  if (left < 0) return null;
  const trip = points.slice(left, away + 1).filter(({ mm }) => Math.abs(mm - rest) > MOVED_MM);
  const ways = new Set(trip.map(({ mm }) => directionOf(mm - rest)));
  return ways.size === 1 ? [...ways][0] : null;
}

/** Which way the reading has gone since the first point. @param {Point[]} points */
export function moved(points) {
  const rest = restingAt(points);
  const isFar = rest !== null && Math.abs(rest - points[0].mm) > MOVED_MM;
  return isFar ? directionOf(rest - points[0].mm) : null;
}
