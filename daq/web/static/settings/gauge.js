// @ts-check
// Choosing the gauge of a frame or a cone, and following its reading.
import { get } from "../api.js";
import { h, notice, redraw } from "../dom.js";

/** @typedef {import("./movement.js").Point} Point */

const EVERY_MS = 200;
const MOST_POINTS = 3000;

/** The gauges that nothing else uses. @param {any} settings @param {string} [own] @returns {string[]} */
export function freeGauges(settings, own) {
  /** @type {{name: string, kind: string, used_by: string[]}[]} */
  const instruments = settings.instruments;
  const free = instruments.filter((each) => each.name === own || (each.kind === "gauge" && !each.used_by.length));
  if (!free.length) throw new Error("No gauge is free. Add a gauge first.");
  return free.map(({ name }) => name);
}

/** Shows the reading of the gauge in a select box, for as long as `element` is on the page. */
export class LiveGauge {
  element = h(".gauge-reading");
  /** @type {Point[]} */
  points = [];

  /** @param {HTMLInputElement} select @param {(points: Point[]) => void} onReading */
  constructor(select, onReading) {
    select.addEventListener("change", () => (this.points = []));
    const poll = async () => {
      if (!this.element.isConnected) return;
      const lab = await get("live").catch(() => null);
      const gauge = lab?.instruments.find((/** @type {any} */ each) => each.name === select.value);
      const hasValue = gauge && gauge.state !== "failing" && gauge.value !== null;
      if (hasValue && this.points.length >= MOST_POINTS) this.points.splice(1, 1);
      if (hasValue) this.points.push({ ms: performance.now(), mm: gauge.value });
      const trouble = `No reading from ${select.value}. If it has a data key, press it at each position.`;
      redraw(this.element, hasValue ? gauge.text : trouble, () => (hasValue ? h("b", gauge.text) : notice(trouble, "warn")));
      onReading(this.points);
      setTimeout(poll, EVERY_MS);
    };
    setTimeout(poll);
  }
}
