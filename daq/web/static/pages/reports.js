// @ts-check
// The register of reports.
import { get, start } from "../api.js";
import { button, fill, h, heading, list, main, may, notice, redraw } from "../dom.js";
import { downloadButton } from "../download.js";
import { projectLink, sampleLink, testLink, when } from "../format.js";
import { reportBadge } from "../report-panel.js";
import { openReport } from "../reports.js";
import { sampleLabel } from "../sample-labels.js";

/** @typedef {{kind: string, code: string, variant?: string}} Subject */
/**
 * @typedef {object} Own
 * @property {string} title
 * @property {string | null} ulr
 * @property {Subject} scope As it was called at the issue.
 * @property {Subject} subject
 * @property {string | null} sample
 * @property {string | null} project
 * @property {string | null} client
 * @property {"issued" | "changed" | "replaced"} state
 * @property {{text: string}[]} changes
 */
/** @typedef {import("../approval.js").Revision & Own} Line */
/** @typedef {{reports: Line[], total: number, changed: number, unchecked: number}} Register */

const PAGE = 25;
const PAUSE_MS = 200;
const WORDS = "Number, sample, project or client";

const address = new URLSearchParams(location.search);
const box = /** @type {HTMLInputElement} */ (
  h("input", { type: "search", placeholder: WORDS, "aria-label": "Search the reports", maxlength: 200, value: address.get("search") })
);
const onlyChanged = /** @type {HTMLInputElement} */ (h("input", { type: "checkbox", checked: address.has("changed") }));
const changedCount = h("span", "Only changed reports");
const results = h(".stack");
let offset = 0;
let isLoading = false;
let mustLoad = false;

/** @param {Line} line */
function subjectLinks({ scope, subject, sample }) {
  if (!sample) return null;
  return h(
    "p",
    subject.kind === "test" && [h("a", { href: testLink(subject.code) }, subject.code), " · "],
    h("a", { href: sampleLink(sample) }, sampleLabel(sample)),
    scope.code !== subject.code && ` (issued as ${scope.code})`,
  );
}

/** @param {Line} line */
function lineOf(line) {
  const { number, revision, subject, project, state, changes } = line;
  const scope = { [subject.kind]: subject.code, ...(subject.variant && { variant: subject.variant }) };
  const open = () => openReport(scope).addEventListener("close", load);
  const mustRevise = state === "changed" && may("engineer");
  return h(
    `li.${state}`,
    h(".name", h("h2", number), h("p.small.muted", `Revision ${revision}`, line.ulr && ` · ${line.ulr}`), reportBadge(state)),
    h("", h("p", line.title), subjectLinks(line)),
    h("", project && h("p", h("a", { href: projectLink(project) }, project)), line.client && h("p", line.client)),
    h(".small.muted", h("p", when(line.issued_utc)), h("p", line.approved_by), line.why && h("p", `Reason: ${line.why}`)),
    h(
      ".row.actions",
      state !== "replaced" && button(mustRevise ? "Revise" : "Open", open, mustRevise ? "primary" : ""),
      downloadButton("PDF", "report.pdf", { ...scope, revision: String(revision) }),
    ),
    changes.length > 0 && notice(list(changes.map((change) => change.text)), "warn"),
  );
}

/** @param {Register} found */
function paging({ reports, total }) {
  /** @param {number} by */
  const turn = (by) => () => {
    offset = Math.max(0, offset + by);
    load().then(() => scrollTo(0, 0));
  };
  return h(
    ".row.spread",
    h("p.muted", `${offset + 1} to ${offset + reports.length} of ${total}`),
    h(".row", offset > 0 && button("Newer", turn(-PAGE)), offset + PAGE < total && button("Older", turn(PAGE))),
  );
}

/** @param {string} search */
function nothingFound(search) {
  if (search) return `No ${onlyChanged.checked ? "changed " : ""}report matches “${search}”.`;
  if (onlyChanged.checked) return "No report has changed since it was issued.";
  return "No report has been issued yet. Press “Report” on a test, a sample or a project.";
}

async function showPage() {
  const search = box.value.trim();
  const filters = new URLSearchParams({ ...(search && { search }), ...(onlyChanged.checked && { changed: "true" }) });
  history.replaceState(null, "", String(filters) ? `?${filters}` : location.pathname);
  /** @type {Register} */
  const found = await get(`reports?${filters}&offset=${offset}&limit=${PAGE}`);
  if (offset > 0 && found.reports.length === 0) {
    offset = 0;
    return showPage();
  }
  mustLoad ||= found.unchecked > 0;
  changedCount.textContent = `Only changed reports (${found.changed})`;
  redraw(results, [found, search, onlyChanged.checked], () => [
    found.unchecked > 0 && notice(`${found.unchecked} older reports are still being compared with the records.`, "info"),
    found.reports.length ? [h("ul.card.reports", found.reports.map(lineOf)), paging(found)] : h("p.card.empty", nothingFound(search)),
  ]);
}

/** One request at a time, so that quick typing builds no queue and no old answer comes last. */
async function load() {
  mustLoad = true;
  if (isLoading) return;
  isLoading = true;
  while (mustLoad) {
    mustLoad = false;
    await showPage().catch(({ message }) => redraw(results, message, () => notice(message, "bad")));
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
  isLoading = false;
}

start(async () => {
  for (const control of [box, onlyChanged]) {
    control.addEventListener("input", () => {
      offset = 0;
      load();
    });
  }
  fill(results, h("p.muted", "Looking…"));
  fill(main, heading("Reports", "Every report that has been issued"), h(".filters", box, h("label.field", changedCount, onlyChanged)), results);
  await load();
});
