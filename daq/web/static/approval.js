// @ts-check
// The dialog in which an engineer accepts a report's gaps, one by one, and issues it.
import { get, post } from "./api.js";
import { ask, WHY } from "./ask.js";
import { h } from "./dom.js";
import { when } from "./format.js";

/** @typedef {{name: string, designation: string, utc: string, has_lapsed: boolean}} Check */
/** @typedef {{number: string, revision: number, approved_by: string, issued_utc: string, why: string | null}} Revision */
/**
 * @typedef {object} Status
 * @property {"draft" | "issued" | "changed"} state
 * @property {string} basis
 * @property {Revision[]} revisions
 * @property {{text: string}[]} changes
 * @property {{code: string, text: string}[]} gaps
 * @property {string[]} blockers
 * @property {Check | null} check
 */

const FROZEN = "The report is frozen under its number, in your name. It cannot be withdrawn, only revised.";
const GAPS = "Its first page states these gaps. Tick each one to accept it, or cancel and put it right.";
const WARNINGS = "The report states some warnings or deviations. Its PDF gives them.";
const CHECKER = { key: "checked_by", label: "Checked by", hint: "Optional. Name only a person who has checked this draft." };
const ULR = { key: "ulr", label: "ULR number", hint: "Leave it empty for the lab's own numbering, or for none." };

/** @param {Check} check */
export function checkText({ name, designation, utc, has_lapsed }) {
  if (has_lapsed) return `${name} checked an earlier draft. It has changed since, so that check is not printed.`;
  return `Checked by ${[name, designation].filter(Boolean).join(", ")}, on ${when(utc)}.`;
}

/** The names are only offered, since a checker need not have an account. */
async function offerCheckers() {
  const box = document.querySelector(`dialog[open] [name=${CHECKER.key}]`);
  if (!box) return;
  /** @type {{people: {name: string}[]}} */
  const { people } = await get("people").catch(() => ({ people: [] }));
  box.after(h("datalist", { id: "checkers" }, people.map(({ name }) => h("option", { value: name }))));
  box.setAttribute("list", "checkers");
}

/**
 * @param {Record<string, string>} scope The test, sample or project.
 * @param {Status} status The report's, as the engineer was shown it.
 */
export function approve(scope, { basis, revisions, gaps, check }) {
  /** @param {Record<string, string | boolean>} values */
  async function submit(values) {
    const accepted = gaps.map((gap) => gap.code).filter((code) => values[`gap:${code}`]);
    const { why, ulr, checked_by } = values;
    const issued = await post("report/issue", { ...scope, basis, why, ulr, checked_by, accepted_gaps: accepted });
    // A toast for each would cover the page.
    return issued.warning_details.length > 1 ? { ...issued, warning_details: [{ text: WARNINGS }] } : issued;
  }
  const isChecked = check && !check.has_lapsed;
  const answer = ask({
    title: revisions.length ? `Issue revision ${revisions.length}` : "Approve and issue",
    text: [FROZEN, isChecked && checkText(check), gaps.length && GAPS].filter(Boolean).join(" "),
    fields: [
      ...gaps.map((gap) => ({ key: `gap:${gap.code}`, label: gap.text, kind: "flag" })),
      ...(revisions.length ? [{ ...WHY, label: "What changed" }] : []),
      ...(isChecked ? [] : [CHECKER]),
      ULR,
    ],
    verb: "Issue",
    submit,
  });
  offerCheckers();
  return answer;
}
