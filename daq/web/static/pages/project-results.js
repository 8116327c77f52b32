// @ts-check
// The tables of a project's results. Every figure is shown as the server worded it.
import { badge, card, h, list, table } from "../dom.js";
import { depthText, sampleLink, testLink } from "../format.js";
import { subscripted } from "../plot.js";
import { workBadge } from "../work-state.js";
import { remarkBadges } from "./sample-results.js";

/** @typedef {import("../schedule.js").Sample} Sample */
/** @typedef {import("./sample-results.js").ResultLine} ResultLine */
/** @typedef {{label: string, unit: string, text: string | null, condition: string, remarks: string[]}} KeyProperty */
/** @typedef {import("./sample-results.js").Result & {title: string, heading: string, condition: string}} OtherResult */
/**
 * @typedef {Sample & {symbol: string | null, symbol_remarks: string[], warnings: string[],
 *   key_properties: KeyProperty[], other_results: OtherResult[]}} SampleInBrief
 */
/**
 * @typedef {object} TestLine
 * @property {Sample} sample
 * @property {string} test
 * @property {string} title
 * @property {string} condition
 * @property {string[]} remarks
 * @property {string[]} notes
 * @property {{heading: string, unit: string, text: string, remarks: string[]}[]} values
 */

/** @param {Sample} sample */
function sampleCell({ sample, name, depth_m, depth_to_m }) {
  const depth = depthText({ depth_m, depth_to_m });
  return [h("a", { href: sampleLink(sample) }, name ?? sample), depth && h("small.muted", `${depth} m`)];
}

/**
 * Each cell also names its column, since a narrow screen shows a row as a small list. A table that
 * scrolled sideways would cut a number at the screen's edge.
 * @param {{heading: string, unit?: string, numeric?: boolean}[]} columns
 * @param {unknown[][]} rows The first cell names the sample. Null is for a value that it lacks.
 */
function resultsTable(columns, rows) {
  /** @type {(cell: unknown, index: number) => unknown} */
  function labelled(cell, index) {
    const { heading, unit } = columns[index];
    const label = h("span.label", subscripted(heading), unit && `,\u00a0${unit}`);
    return cell === null ? h("span.none", "–") : [label, h(".value", cell)];
  }
  const headed = columns.map((each) => ({ ...each, heading: subscripted(each.heading) }));
  return h(".results", table(["Sample", ...headed], rows.map(([sample, ...cells]) => [sample, ...cells.map(labelled)])));
}

/** @param {number} count */
const warningsText = (count) => (count > 0 ? [`${count} warning${count > 1 ? "s" : ""}`] : []);

/** @param {SampleInBrief[]} all */
function propertiesCard(all) {
  const samples = all.filter((each) => each.symbol || each.warnings.length > 0 || each.key_properties.some(({ text }) => text));
  if (samples.length === 0) return false;
  const columns = samples[0].key_properties.flatMap((_, index) => {
    const found = samples.map((each) => each.key_properties[index]).find(({ text }) => text);
    return found ? [{ index, heading: found.label, unit: found.unit, numeric: true }] : [];
  });
  /** @param {KeyProperty} property */
  const cell = ({ text, condition, remarks }) =>
    text === null ? null : [text, condition && h("p.small.muted", condition), remarkBadges(remarks)];
  const rows = samples.map((each) => [
    sampleCell(each),
    [each.symbol ? badge(each.symbol, "info") : "–", remarkBadges([...each.symbol_remarks, ...warningsText(each.warnings.length)])],
    ...columns.map(({ index }) => cell(each.key_properties[index])),
  ]);
  return card("Properties", null, resultsTable([{ heading: "Class" }, ...columns], rows));
}

/**
 * A card for each kind of test, with a row for each test.
 * @param {TestLine[]} lines
 */
function kindCards(lines) {
  return [...new Set(lines.map((each) => each.title))].map((title) => {
    const own = lines.filter((each) => each.title === title);
    const units = new Map(own.flatMap((each) => each.values.map(({ heading, unit }) => [heading, unit])));
    const columns = [...units].map(([heading, unit]) => ({ heading, unit, numeric: true }));
    const rows = own.map(({ sample, test, condition, remarks, values }) => [
      [sampleCell(sample), condition && h("p.condition", condition), remarkBadges(remarks)],
      ...columns.map(({ heading }) => {
        const value = values.find((each) => each.heading === heading);
        return value ? [value.text, remarkBadges(value.remarks)] : null;
      }),
      [h("a", { href: testLink(test) }, test), " ", workBadge(test)],
    ]);
    const notes = [...new Set(own.flatMap((each) => each.notes))];
    const results = resultsTable([...columns, { heading: "Test" }], rows);
    return card(title, null, results, notes.length > 0 && h(".small.muted", list(notes)));
  });
}

/**
 * A result under a condition, such as heavy compaction, always has that condition beside it.
 * @param {SampleInBrief[]} samples
 */
export function benchCards(samples) {
  const lines = samples.flatMap((sample) =>
    [...new Set(sample.other_results.map(({ test }) => test))].map((test) => {
      const values = sample.other_results.filter((each) => each.test === test);
      return { sample, test, title: values[0].title, condition: values[0].condition, remarks: [], notes: [], values };
    }),
  );
  return [propertiesCard(samples), kindCards(lines)];
}

/**
 * @param {Sample[]} samples
 * @param {ResultLine[]} results
 */
export function loggedCards(samples, results) {
  const lines = samples.flatMap((sample) =>
    results
      .filter((each) => each.sample === sample.sample)
      .map((each) => ({
        ...each,
        sample,
        condition: "",
        remarks: [...(each.provisional ? ["provisional"] : []), ...warningsText(each.warnings.length)],
        values: each.results.map(({ label, unit, cell }) => ({ heading: label, unit, text: cell.text, remarks: [] })),
      })),
  );
  return kindCards(lines);
}
