// @ts-check
// The dialogs for the laboratory as a whole, and for its backups.
import { post } from "../api.js";
import { h } from "../dom.js";
import { Boxes, changed, formDialog, more } from "./dialog.js";

/** @typedef {import("./dialog.js").Field} Field */
/** @typedef {{version: string, values: Record<string, any>}} Table */

export const UNITS = { si: "kPa and m²/year", is: "kgf/cm² and cm²/min" };

/** @param {string} title @param {string} path @param {Table} table @param {Field[]} fields @param {[string, Field[]]} rare */
function sectionDialog(title, path, { version, values }, fields, [rareTitle, rareFields]) {
  const boxes = new Boxes();
  const box = (/** @type {Field} */ field) => boxes.add({ ...field, value: values[field.key] });
  const body = [h(".stack", fields.map(box)), more(rareTitle, rareFields.map(box))];
  return formDialog({ title, body, save: async () => post(path, { version, values: changed(boxes.read(), values) }) });
}

/** @param {any} settings */
export function labDialog({ lab, procedures }) {
  const names = procedures.map((/** @type {{name: string}} */ each) => each.name);
  const constructions = [
    ["root_time", "square root of time"],
    ["log_time", "logarithm of time"],
  ];
  const fields = [
    { key: "name", label: "Name", required: true, hint: "It heads every page and report." },
    { key: "units", label: "Units", kind: "choice", choices: Object.entries(UNITS), required: true },
    { key: "procedure", label: "Usual procedure", kind: "choice", choices: names, required: true },
  ];
  const ways = [
    { key: "cv_method", label: "Report the coefficient of consolidation by the", kind: "choice", choices: constructions, required: true },
    { key: "tare_tolerance_g", label: "Tare tolerance (g)", kind: "number", required: true, hint: "How far a tin may be from its registered mass." },
    { key: "weigh_tares", label: "Weigh each tin empty every time", kind: "flag" },
    { key: "constant_mass", label: "Dry each tin until two weighings agree", kind: "flag" },
    { key: "cone_to_whole_mm", label: "Round a cone’s penetration to whole millimetres", kind: "flag" },
    { key: "typical_properties", label: "Print IS 1498’s tables of typical properties in reports", kind: "flag" },
  ];
  return sectionDialog("Laboratory", "settings/lab", lab, fields, ["Ways of working", ways]);
}

/** @param {Table} backup */
export function backupDialog(backup) {
  const number = (/** @type {string} */ key, /** @type {string} */ label) => ({ key, label, kind: "number", required: true });
  const hint = "On the laboratory’s computer, and best on another disk, such as E:\\soildaq. If it is empty, no backups are made.";
  const fields = [{ key: "folder", label: "Folder", hint }, number("every_hours", "Hours between backups")];
  const kept = [
    number("keep_last", "Latest backups to keep"),
    number("keep_days", "Daily backups to keep"),
    number("keep_months", "Monthly backups to keep"),
  ];
  return sectionDialog("Backups", "settings/backup", backup, fields, ["How many are kept", kept]);
}
