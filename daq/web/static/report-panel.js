// @ts-check
// The reports of one test, sample or project: their states, their PDFs, checking and issuing.
import { announce, get, post } from "./api.js";
import { approve, checkText } from "./approval.js";
import { badge, button, context, fill, h, list, may, notice, table } from "./dom.js";
import { downloadButton } from "./download.js";
import { when } from "./format.js";

/** @typedef {import("./approval.js").Status} Status */
/** @typedef {Record<string, string>} Scope */
/** @typedef {{variant: string | null, title: string, state: Status["state"]}} Variant */

const STATES = {
  draft: ["Draft", "", "It is marked as a draft until an engineer approves it."],
  issued: ["Issued", "good", "Nothing has changed since it was issued."],
  changed: ["Changed since issue", "warn", "What it says has changed. Approving again makes a new revision."],
  replaced: ["Replaced", "", ""],
};

/** @param {keyof typeof STATES} state */
export const reportBadge = (state) => badge(STATES[state][0], STATES[state][1]);

/**
 * @param {Scope} scope
 * @param {Status["revisions"]} revisions
 */
function revisionsTable(scope, revisions) {
  const rows = revisions.map(({ number, revision, approved_by, issued_utc, why }) => [
    [h("b", `${number} revision ${revision}`), h("p.small.muted", `${when(issued_utc)}, ${approved_by}`, why && `: ${why}`)],
    downloadButton("PDF", "report.pdf", { ...scope, revision: String(revision) }),
  ]);
  return table(["Issued", { heading: "File", numeric: true }], rows.reverse());
}

/**
 * @param {Scope} scope
 * @param {Status} status
 * @param {() => Promise<void>} refresh
 */
function oneReport(scope, status, refresh) {
  const { state, changes, blockers, gaps, revisions, check, basis } = status;
  const problem = h(".stack", { role: "alert" });
  /** @param {() => Promise<unknown>} action */
  const doing = (action) => () => action().then(refresh, (error) => fill(problem, notice(error.message, "bad")));
  async function issue() {
    // After an upgrade, the draft may have gaps that the issue had not.
    const draft = state === "issued" ? await get(`report?${new URLSearchParams({ ...scope, draft: "true" })}`) : status;
    await approve(scope, { ...status, gaps: draft.gaps, check: draft.check });
  }
  const recordCheck = () => post("report/check", { ...scope, basis }).then(announce);
  const isReady = blockers.length === 0;
  const hasChecked = check && !check.has_lapsed && check.name === context.person?.name;
  return [
    h(".row", reportBadge(state), h("span.muted", STATES[state][2])),
    changes.length > 0 && list(changes.map((change) => change.text)),
    !isReady && notice([h("b", "This cannot be issued yet"), list(blockers)], "bad"),
    gaps.length > 0 &&
      h("details.notice.warn", h("summary", `Gaps in this report: ${gaps.length}`), list(gaps.map((gap) => gap.text))),
    check && notice(checkText(check), check.has_lapsed ? "warn" : "good"),
    revisions.length > 0 && revisionsTable(scope, revisions),
    problem,
    h(
      ".row",
      downloadButton("Draft PDF", "report.pdf", { ...scope, draft: "true" }),
      may("technician") && isReady && state !== "issued" && !hasChecked && button("I have checked it", doing(recordCheck)),
      may("engineer") && isReady &&
        button(revisions.length ? "Issue a revision" : "Approve and issue", doing(issue), state === "issued" ? "" : "primary"),
    ),
  ];
}

/** @param {Scope} wanted A test, a sample or a project, and the variant to show first if any. */
export function reportPanel({ variant: first, ...subject }) {
  const panel = h(".stack", h("p.muted", "Looking…"));
  let turn = 0;

  /**
   * @param {Variant[]} variants
   * @param {string | null} shown
   */
  function chooser(variants, shown) {
    const buttons = variants.map(({ variant, title, state }) => {
      const isShown = variant === shown;
      const properties = { type: "button", "aria-pressed": String(isShown), onclick: () => show(variant) };
      return h(isShown ? "button.row.spread.info" : "button.row.spread", properties, title, " ", reportBadge(state));
    });
    return h(".fields", { role: "group", "aria-label": "Which report" }, buttons);
  }

  /** @param {string | null} variant */
  async function show(variant) {
    const own = ++turn;
    const scope = variant ? { ...subject, variant } : subject;
    // No button of the report that was shown may be pressed while another is on its way.
    for (const each of panel.querySelectorAll("button")) each.disabled = true;
    const content = await Promise.all([
      get(`report/variants?${new URLSearchParams(subject)}`),
      get(`report?${new URLSearchParams(scope)}`),
    ]).then(
      ([{ variants }, status]) => [variants.length > 1 && chooser(variants, variant), oneReport(scope, status, () => show(variant))],
      (error) => notice(error.message, "bad"),
    );
    if (own === turn) fill(panel, content);
  }
  show(first || null);
  return panel;
}
