// @ts-check
// The tests that are in no issued report. An engineer can say that some of them need none.
import { get, post, start } from "../api.js";
import { WHY, ask } from "../ask.js";
import { button, fill, h, heading, main, may } from "../dom.js";
import { projectLink, sampleLink, testLink, when } from "../format.js";
import { sampleLabel } from "../sample-labels.js";
import { workBadge } from "../work-state.js";

/** @typedef {{test: string, title: string, sample: string, project: string | null, opened_utc: string,
 *   who?: string, why?: string | null, utc?: string}} Listed */

const isEngineer = may("engineer");
const KEPT = "They leave the Today list. Their records are kept, and a report can still be issued.";

/**
 * @param {string} title
 * @param {object} request
 */
async function waive(title, request) {
  const submit = (/** @type {object} */ values) => post("no-report", { ...request, ...values });
  const text = "undo" in request ? undefined : KEPT;
  if (await ask({ title, text, fields: [{ ...WHY, required: false }], verb: "Yes", submit })) await start(show);
}

/** @param {Listed} each */
function item({ test, title, sample, project, opened_utc, who, why, utc }) {
  const about = [
    h("a", { href: sampleLink(sample) }, sampleLabel(sample)),
    project && h("a", { href: projectLink(project) }, `Project ${project}`),
    h("span", who ? `${who}, ${when(utc)}${why ? `: ${why}` : ""}` : `Opened ${when(opened_utc)}`),
  ];
  return h(
    "li",
    isEngineer && h("label", h("input", { type: "checkbox", value: test, "aria-label": `Choose ${test}` })),
    h("", h(".row", h("a", { href: testLink(test) }, h("b", `${test} ${title}`)), workBadge(test)), h("p.about", about)),
  );
}

/**
 * @param {{id: string, title: string, about: string, tests: Listed[], count: number, undo?: boolean, more?: unknown}} part
 */
function listCard({ id, title, about, tests, count, undo, more }) {
  const list = h("ul.tests", tests.map(item));
  const chosen = () => [...list.querySelectorAll("input:checked")].map((box) => /** @type {HTMLInputElement} */ (box).value);
  function act() {
    const names = chosen();
    const which = names.length === 1 ? names[0] : `these ${names.length} tests`;
    if (undo) return waive(`Is a report needed for ${which}?`, { tests: names, undo });
    return waive(`No report for ${which}?`, { tests: names });
  }
  const action = /** @type {HTMLButtonElement} */ (button(undo ? "Needs a report" : "Needs no report", act, "primary"));
  action.disabled = true;
  list.addEventListener("change", () => (action.disabled = chosen().length === 0));
  return h(
    "section.card",
    { id },
    h("h2", `${title} (${count})`),
    h("p.muted", count ? about : "None.", count > tests.length && ` The newest ${tests.length} are shown.`),
    count > 0 && [isEngineer && h(".row.actions", action, more), list],
  );
}

async function show() {
  const found = await get("unreported");
  const all = () => waive(`No report for any of the ${found.older_count} older tests?`, { older: true });
  const recent = "A test leaves this list when its own report, or a summary that gives its results, is issued.";
  const older = "Nobody has worked on these lately, so the Today list only counts them.";
  const waived = "An engineer said that these need no report.";
  fill(
    main,
    heading("Tests in no report", null, h("a.button", { href: "/reports" }, "Issued reports")),
    listCard({ id: "recent", title: "Recent", about: recent, tests: found.recent, count: found.recent_count }),
    found.older_count > 0 &&
      listCard({ id: "older", title: "Older", about: older, tests: found.older, count: found.older_count, more: button("None of them needs a report", all) }),
    found.waived_count > 0 &&
      listCard({ id: "waived", title: "No report needed", about: waived, tests: found.waived, count: found.waived_count, undo: true }),
  );
}

start(async () => {
  await show();
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
});
