// @ts-check
// The question that is asked before a change alters an issued report.
import { button, h, showDialog } from "./dom.js";

/**
 * Resolves to true if the person goes on.
 * @param {{reports: string[], changes: string[], unchecked: number}} found
 * @returns {Promise<boolean>}
 */
export function askToChangeReports({ reports, changes, unchecked }) {
  const title = reports.length === 1 ? "This changes an issued report" : `This changes ${reports.length} issued reports`;
  return new Promise((resolve) => {
    // The focus is on Cancel, so that the Enter key that sent a value cannot also answer this.
    const cancel = button("Cancel", () => dialog.close());
    const dialog = /** @type {HTMLDialogElement} */ (
      showDialog(
        title,
        h("h2", title),
        h("p", "Nothing is stored yet. If you go on, an engineer must issue a revision for the client."),
        reports.map((name, i) => h(".notice.warn", h("b", name), h("p.small", changes[i]))),
        unchecked > 0 && h("p.muted", `${unchecked} older reports may change too. The Reports page will show them.`),
        h(".row", button("Go on", () => dialog.close("go on"), "primary"), cancel),
      )
    );
    cancel.focus();
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "go on"));
  });
}
