// @ts-check
// The Report and Export buttons of a test, a sample or a project.
import { button, h, showDialog } from "./dom.js";
import { downloadButton } from "./download.js";
import { reportPanel } from "./report-panel.js";

/** @typedef {Record<string, string>} Scope {test}, {sample} or {project}, perhaps with a variant; or {} for the whole lab. */

const FORMATS = { xlsx: "Excel workbook", csv: "CSV files", ags4: "AGS4" };

/** @param {Scope} scope */
export function openReport(scope) {
  const isLab = Object.keys(scope).length === 0;
  const exports = Object.entries(FORMATS).map(([format, text]) => downloadButton(text, "export", { ...scope, format }));
  const close = button("Close", () => dialog.close());
  const report = !isLab && [h("h2", "Report"), reportPanel(scope)];
  const dialog = /** @type {HTMLDialogElement} */ (
    showDialog("Report and export", report, h("h2", "Export"), h(".row", exports), h(".row", close))
  );
  return dialog;
}

/** @param {Scope} scope */
export const reportButtons = (scope) =>
  h(
    ".row",
    button(Object.keys(scope).length ? "Report" : "Export", () => openReport(scope)),
    scope.test && h("a.button", { href: `/trace/${encodeURIComponent(scope.test)}` }, "Trace"),
  );
