// @ts-check
// The results that stand for a sample, and the engineer's choice between repeated tests.
import { post, route } from "../api.js";
import { badge, button, card, h, list, may, stat, table } from "../dom.js";
import { testLink, when } from "../format.js";
import { ask, WHY } from "../forms.js";
import { subscripted } from "../plot.js";
import { workBadge } from "../work-state.js";

/**
 * @typedef {object} Result
 * @property {string} label Includes the condition, such as "heavy compaction".
 * @property {string} text
 * @property {string} unit
 * @property {string} test
 * @property {string[]} remarks
 */

/**
 * @typedef {object} SheetPlace
 * @property {string} test
 * @property {string} title
 * @property {string} condition
 * @property {string} summary Its main results, in a few words.
 * @property {boolean} stands
 * @property {boolean} can_be_chosen
 * @property {string | null} reason Why it does not stand.
 * @property {{who: string, why: string, utc: string} | null} choice
 */

/**
 * @typedef {object} ResultLine The main results of a logged test, such as consolidation.
 * @property {string} test
 * @property {string} sample
 * @property {string} title
 * @property {boolean} provisional
 * @property {{label: string, unit: string, cell: {text: string}}[]} results
 * @property {string[]} notes
 * @property {string[]} warnings
 */

/** @param {string[]} remarks */
export const remarkBadges = (remarks) => remarks.length > 0 && h(".remarks", remarks.map((each) => badge(each, "warn")));

/** @param {string} test */
const linkTo = (test) => h("a", { href: testLink(test) }, test);

/** @param {Result} result */
const resultCells = ({ label, text, unit, test, remarks }) => [
  h("", label, remarkBadges(remarks)),
  `${text} ${unit}`.trim(),
  linkTo(test),
];

const RESULT_COLUMNS = ["Property", { heading: "Value", numeric: true }, { heading: "Test", numeric: true }];

/** @param {Result[]} results */
export const propertiesCard = (results) =>
  results.length > 0 && card("Properties", null, table(RESULT_COLUMNS, results.map(resultCells)));

/** @param {ResultLine} line */
export function loggedCard({ test, title, provisional, results, notes, warnings }) {
  return card(
    title,
    h(".row", linkTo(test), workBadge(test)),
    remarkBadges(provisional ? ["provisional"] : []),
    h(".stats", results.map(({ label, unit, cell }) => stat(subscripted(label), cell.text, unit))),
    notes.map((each) => h("p.small.muted", each)),
    warnings.length > 0 && h("details", h("summary", `Warnings (${warnings.length})`), list(warnings)),
  );
}

/** @param {SheetPlace} sheet */
function askToChoose({ test, choice }) {
  const choosing = {
    title: `Let ${test} stand?`,
    text: "Its results will stand for the sample, even after a later repeat. Reports will give your name and reason.",
    verb: "Choose",
  };
  const takingBack = {
    title: `Take back the choice of ${test}?`,
    text: "The latest complete test will stand.",
    verb: "Take it back",
  };
  /** @param {{why: string}} values */
  const submit = (values) => post(route`sheets/${test}/choose`, { ...values, automatic: choice !== null });
  return ask({ ...(choice ? takingBack : choosing), fields: /** @type {never[]} */ ([WHY]), submit });
}

/**
 * @param {SheetPlace} sheet
 * @param {() => unknown} refresh
 */
function repeatLine(sheet, refresh) {
  const { test, title, condition, summary, stands, reason, choice } = sheet;
  const change = async () => (await askToChoose(sheet)) && refresh();
  const words = h(
    "",
    h("span", linkTo(test), ` ${[title, condition].filter(Boolean).join(", ")} `, workBadge(test), " ", stands && badge("stands", "good")),
    summary && h("span.small", summary),
    reason && h("span.small.muted", `Left out: ${reason}.`),
    choice && h("span.small.muted", `Chosen by ${choice.who}, ${when(choice.utc)}: ${choice.why}`),
  );
  const mayChange = may("engineer") && (choice !== null || sheet.can_be_chosen);
  return h(".item", words, mayChange && button(choice ? `Take back ${test}` : `Choose ${test}`, change));
}

/**
 * @param {SheetPlace[]} sheets
 * @param {() => unknown} refresh
 */
export function repeatsCard(sheets, refresh) {
  const contested = sheets.filter((each) => each.can_be_chosen || each.choice);
  if (contested.length === 0) return false;
  const rule = "The latest complete test stands, unless an engineer chooses another.";
  const lines = contested.map((each) => repeatLine(each, refresh));
  return card("Which test stands", null, h("p.small.muted", rule), h(".items", lines));
}
