// @ts-check
// A project's samples against its tests. On a phone, project.css makes each row a small list.
import { h } from "../dom.js";
import { depthText, sampleLink, testLink } from "../format.js";
import { dueText } from "../schedule.js";
import { stateBadge, workBadge } from "../work-state.js";

/** @typedef {import("../schedule.js").Kind} Kind */
/** @typedef {import("../schedule.js").Scheduled} Scheduled */
/** @typedef {import("../schedule.js").Sample & {tests: {test: string, kind: string}[], scheduled: Scheduled[]}} GridSample */
/** @typedef {((sample: string, kind: string) => unknown) | false} Scheduler */

/**
 * @param {GridSample} sample
 * @param {Kind} column
 * @param {Scheduler} schedule
 */
function cell({ sample, name = sample, tests, scheduled }, { kind, title }, schedule) {
  const named = () => [h("span.unseen", `${name} `), h("span.kind", `${title} `)];
  const begun = tests
    .filter((each) => each.kind === kind)
    .map(({ test }) => h("a", { href: testLink(test) }, named(), workBadge(test), h("span.small", ` ${test}`)));
  const waiting = scheduled
    .filter((each) => each.kind === kind)
    .map((each) => {
      const action = h("span.small", each.is_repeat ? " Start the repeat " : " Start ");
      return h("a", { href: each.href }, named(), stateBadge("scheduled"), action, dueText(each));
    });
  if (begun.length + waiting.length > 0) return h("td", begun, waiting);
  const label = `Schedule ${title.toLowerCase()} for ${name}`;
  const adding = schedule && h("button", { type: "button", "aria-label": label, onclick: () => schedule(sample, kind) }, "+");
  return h("td.none", adding || "–");
}

/**
 * @param {GridSample[]} samples
 * @param {Kind[]} columns
 * @param {Scheduler} schedule Called for an empty cell.
 */
export function grid(samples, columns, schedule) {
  /** @param {GridSample} each */
  function row(each) {
    const depth = depthText({ depth_m: each.depth_m, depth_to_m: each.depth_to_m });
    const place = [each.location, depth && `${depth}\u00a0m`].filter(Boolean).join(", ");
    const link = h("a", { href: sampleLink(each.sample) }, each.name ?? each.sample);
    return h("tr", h("th", { scope: "row" }, link, h("small", place)), columns.map((kind) => cell(each, kind, schedule)));
  }
  const head = h("tr", [{ title: "Sample" }, ...columns].map(({ title }) => h("th", { scope: "col" }, title)));
  return h(".scroll", h("table.grid", h("thead", head), h("tbody", samples.map(row))));
}
