// @ts-check
// What an engineer sees first: the results, what is doubtful and where to look, and the way to approve.
import { button, h, may, notice, stat } from "../dom.js";
import { subscripted } from "../plot.js";
import { openReport } from "../reports.js";
import { workBadge } from "../work-state.js";
import { creditWords, valuesInWords } from "./review-curve.js";

/** @typedef {{text: string, place: "stages" | "curve" | "tables" | "record", stages: number[], is_deviation: boolean}} Doubt */
/** @typedef {import("./review-curve.js").Credit} Credit */
/**
 * @typedef {{test: string, state: string, missing: string[], doubts: Doubt[],
 *   headline: {label: string, cell: {text: string}, unit: string}[], stages: {stage: number, choice: Credit | null}[],
 *   curve: import("./review-curve.js").SavedCurve | null}} Review
 */

const SHOWN_AT_FIRST = 4;
const PLACES = { stages: "Stages", curve: "Curve", tables: "Tables", record: "Record" };

/** @param {number} stage */
const stageLink = (stage) => h("a.button", { href: `#stage-${stage}` }, `Stage ${stage}`);
/** @param {Doubt["place"]} place */
const placeLink = (place) => h("a.button", { href: `#${place}` }, PLACES[place]);

/** @param {Doubt} doubt */
const doubtLine = ({ text, place, stages }) =>
  h("li", h("p", subscripted(text)), h(".row", stages.length ? stages.map(stageLink) : placeLink(place)));

/**
 * @param {string} title
 * @param {HTMLElement[]} lines
 */
const folded = (title, lines) => lines.length > 0 && h("details", h("summary", title), h("ul.doubts", lines));

/** @param {Review} review */
function results({ headline, missing, curve }) {
  if (!headline.length && !missing.length) return null;
  const automatic = curve?.credits.length ? curve.automatic : null;
  return h(
    "section.card.headline",
    { "aria-label": "Results" },
    h(".stats", headline.map(({ label, cell, unit }) => stat(subscripted(label), cell.text, unit))),
    automatic &&
      h("p.small.muted", subscripted(`An engineer chose on the curve. Automatic: ${valuesInWords(automatic)}.`)),
    missing.length > 0 && notice(`Void ratios need: ${missing.join("; ")}.`, "info"),
  );
}

/** @param {Review} review */
function toCheck({ doubts, stages, curve }) {
  const warnings = doubts.filter((each) => !each.is_deviation).map(doubtLine);
  const deviations = doubts.filter((each) => each.is_deviation).map(doubtLine);
  const choices = [
    ...(curve?.credits ?? []).map((credit) => h("li", creditWords(credit), placeLink("curve"))),
    ...stages.flatMap(({ stage, choice }) => (choice ? [h("li", creditWords(choice), stageLink(stage))] : [])),
  ];
  const title = warnings.length ? `To check: ${warnings.length}` : "Nothing in doubt";
  const more = warnings.splice(SHOWN_AT_FIRST);
  return h(
    `section.card.${warnings.length ? "caution" : ""}`,
    h("h2", title),
    warnings.length > 0 && h("ul.doubts", warnings),
    folded(`${more.length} more to check`, more),
    folded(`Deviations from the standard: ${deviations.length}`, deviations),
    folded(`Choices by an engineer: ${choices.length}`, choices),
  );
}

/**
 * @param {Review} review
 * @param {{name: string, href: string}[]} unsaved
 */
function approval({ test, state }, unsaved) {
  if (state === "abandoned") return null;
  const canApprove = may("engineer") && state === "finished";
  const words = state === "running" ? "The report can be approved when the test is finished." : "An engineer approves the report.";
  const open = () => openReport({ test });
  const reminder = (/** @type {typeof unsaved[0]} */ { name, href }) =>
    notice(["Your choices on ", h("a", { href }, name), " are not saved, so the report does not use them."], "warn");
  return h(
    "section.card.approval",
    h(".row.spread", h("h2", "Approval"), workBadge(test)),
    unsaved.map(reminder),
    canApprove ? button("Check and approve", open, "primary") : h("p.muted", words),
    button("See the issued report", open, "when-issued"),
  );
}

/**
 * @param {Review} review
 * @param {{name: string, href: string}[]} unsaved The parts of the page that hold choices not yet saved.
 */
export const summary = (review, unsaved) => [results(review), toCheck(review), approval(review, unsaved)];
