// @ts-check
// The dialog for the methods that the laboratory states itself.
import { post } from "../api.js";
import { h } from "../dom.js";
import { Boxes, changed, formDialog } from "./dialog.js";

/** @typedef {{kind: string, title: string, reference: string | null}} Reference */

/** @param {{version: string, references: Reference[]}} methods */
export function methodsDialog({ version, references }) {
  const boxes = new Boxes();
  const body = [
    h("p.muted", "Name the standard that you follow, with its year, or your own procedure and its issue."),
    references.map(({ kind, title, reference }) => boxes.add({ key: kind, label: title, value: reference })),
  ];
  const before = Object.fromEntries(references.map(({ kind, reference }) => [kind, reference]));
  const save = async () => post("settings/methods", { version, values: changed(boxes.read(), before) });
  return formDialog({ title: "Method references", body, save });
}
