// Report sections, as the terminal and the PDF show them too.
import { h, table } from "./dom.js";
import { subscripted } from "./plot.js";

const headed = (column) => (column.heading ? { ...column, heading: subscripted(column.heading) } : column);

export function section({ title, columns, rows, fields, notes, warning }) {
  const pair = ({ label, cell, unit }) =>
    h("", h("dt", label), h("dd", cell.text, cell.value != null && unit && ` ${unit}`));
  const isPlain = !columns && !fields;
  return h(
    `section.card.${warning ? "caution" : ""}`,
    h("h2", title),
    columns && table(columns.map(headed), rows.map((row) => row.map((cell) => cell.text))),
    fields && h("dl", fields.map(pair)),
    notes.length > 0 && h(isPlain ? "ul.notes" : "ul.notes.small.muted", notes.map((note) => h("li", note))),
  );
}
