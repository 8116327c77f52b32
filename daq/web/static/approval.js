// @ts-check
// The dialog in which an engineer accepts a report's gaps, one by one, and issues it.
import { post } from "./api.js";
import * as forms from "./forms.js";

/** @typedef {{code: string, text: string}} Gap */

const ask = /** @type {(dialog: object) => Promise<object | null>} */ (forms.ask);

const FROZEN = "The report is frozen under its number, in your name. It cannot be withdrawn, only revised.";
const GAPS = "Its first page states these gaps. Tick each one to accept it, or cancel and put it right.";
const ULR = { key: "ulr", label: "ULR number", hint: "Leave it empty for the lab's own numbering, or for none." };

/**
 * @param {Record<string, string>} scope The test, sample or project.
 * @param {{basis: string, revisions: unknown[], gaps: Gap[]}} status The report's, as the engineer was shown it.
 */
export function approve(scope, { basis, revisions, gaps }) {
  /** @param {Record<string, string | boolean>} values */
  function submit(values) {
    const accepted = gaps.map((gap) => gap.code).filter((code) => values[`gap:${code}`]);
    return post("report/issue", { ...scope, basis, why: values.why, ulr: values.ulr, accepted_gaps: accepted });
  }
  return ask({
    title: revisions.length ? `Issue revision ${revisions.length}` : "Approve and issue",
    text: gaps.length ? `${FROZEN} ${GAPS}` : FROZEN,
    fields: [
      ...gaps.map((gap) => ({ key: `gap:${gap.code}`, label: gap.text, kind: "flag" })),
      ...(revisions.length ? [{ ...forms.WHY, label: "What changed" }] : []),
      ULR,
    ],
    verb: "Issue",
    submit,
  });
}
