// The Report and Export buttons of a test, a sample or a project.
import { get } from "./api.js";
import { approve } from "./approval.js";
import { badge, fill, h, list, may, notice, showDialog, table, toast } from "./dom.js";
import { when } from "./format.js";

const STATES = {
  draft: ["Draft", "", "It is marked as a draft until an engineer approves it."],
  issued: ["Issued", "good", "Nothing has changed since it was issued."],
  changed: ["Changed since issue", "warn", "What it says has changed. Approving again makes a new revision."],
};
const FORMATS = { xlsx: "Excel workbook", csv: "CSV files", ags4: "AGS4" };

/** Fetched, not followed, so that a refusal is shown in words and the wait can be seen. */
function downloadButton(text, path, query) {
  async function save() {
    button.disabled = true;
    try {
      const response = await fetch(`/api/${path}?${new URLSearchParams(query)}`);
      if (!response.ok) throw new Error((await response.json()).text);
      const disposition = response.headers.get("Content-Disposition");
      const name = (disposition.match(/utf-8''(.+)/i) ?? disposition.match(/"(.+)"/))[1];
      for (const warning of JSON.parse(response.headers.get("Soildaq-Warnings") ?? "[]")) toast(warning, "warn");
      const href = URL.createObjectURL(await response.blob());
      h("a", { href, download: decodeURIComponent(name) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      toast(error.message, "bad");
    }
    button.disabled = false;
  }
  const button = h("button", { onclick: save }, text);
  return button;
}

async function reportPanel(scope, body) {
  const standing = await get(`report?${new URLSearchParams(scope)}`);
  const [label, tone, words] = STATES[standing.state];
  const row = ({ number, revision, approved_by, issued_utc, why }) => [
    [h("b", `${number} revision ${revision}`), h("p.small.muted", `${when(issued_utc)}, ${approved_by}`, why && `: ${why}`)],
    downloadButton("PDF", "report.pdf", { ...scope, revision }),
  ];
  async function issue() {
    try {
      // After an upgrade, the draft may have gaps that the issue had not.
      const draft = standing.state === "issued" ? await get(`report?${new URLSearchParams({ ...scope, draft: true })}`) : standing;
      await approve(scope, { ...standing, gaps: draft.gaps });
      await reportPanel(scope, body);
    } catch (error) {
      toast(error.message, "bad");
    }
  }
  fill(
    body,
    h(".row", badge(label, tone), h("span.muted", words)),
    standing.changes.length > 0 && list(standing.changes.map((change) => change.text)),
    standing.blockers.length > 0 && notice([h("b", "This cannot be issued yet"), list(standing.blockers)], "bad"),
    standing.gaps.length > 0 &&
      h("details.notice.warn", h("summary", `Gaps in this report: ${standing.gaps.length}`), list(standing.gaps.map((gap) => gap.text))),
    standing.revisions.length > 0 && table(["Issued", { heading: "", numeric: true }], standing.revisions.map(row).reverse()),
    h(
      ".row",
      downloadButton("Draft PDF", "report.pdf", { ...scope, draft: true }),
      may("engineer") && standing.blockers.length === 0 && h(standing.state === "issued" ? "button" : "button.primary", { onclick: issue },
        standing.revisions.length ? "Issue a revision" : "Approve and issue"),
    ),
  );
}

function open(scope) {
  const body = h(".stack", h("p.muted", "Looking…"));
  const isLab = Object.keys(scope).length === 0;
  const exports = Object.entries(FORMATS).map(([format, text]) => downloadButton(text, "export", { ...scope, format }));
  const close = h("button", { onclick: () => dialog.close() }, "Close");
  const report = !isLab && [h("h2", "Report"), body];
  const dialog = showDialog("Report and export", report, h("h2", "Export"), h(".row", exports), h(".row", close));
  if (!isLab) reportPanel(scope, body).catch((error) => fill(body, notice(error.message, "bad")));
}

/** scope is {test}, {sample} or {project}; or {} to export the whole lab. */
export const reportButtons = (scope) =>
  h(
    ".row",
    h("button", { onclick: () => open(scope) }, Object.keys(scope).length ? "Report" : "Export"),
    scope.test && h("a.button", { href: `/trace/${encodeURIComponent(scope.test)}` }, "Trace"),
  );
