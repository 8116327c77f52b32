// Uploading a table. What was read is shown before any of it is stored.
import { get, post, request, route, worded } from "../api.js";
import { h, list, notice, table } from "../dom.js";
import { stress, stressUnit, testLink } from "../format.js";
import { ask } from "../forms.js";
import { query } from "./samples-parts.js";

const choice = (key, label, choices) => ({ key, label, kind: "choice", choices });
export const FILE = { key: "file", label: "Table", kind: "file", required: true, hint: "CSV, TSV or xlsx." };
export const COLUMNS = { key: "columns", label: "Columns" };
export const OPTIONS = [
  choice("decimal", "Decimal mark", [["point", "point: 12.5"], ["comma", "comma: 12,5"]]),
  { key: "sheet", label: "Sheet of the workbook" },
  { key: "encoding", label: "Encoding", hint: "Such as utf-8 or cp1252." },
];
const ORDERS = [["dmy", "day first"], ["mdy", "month first"], ["ymd", "year first"]];
export const DATE_ORDER = choice("date_order", "Date order", ORDERS);
const DIAL_OPTIONS = [
  choice("time_unit", "Time unit", ["s", "min", "h", "day", "h:mm", "m:ss"]),
  choice("dial_unit", "Dial unit", ["mm", "cm", ["um", "µm"], "inch", ["div", "divisions"]]),
  { key: "least_count_mm", label: "Least count, mm", kind: "number" },
  choice("stress_unit", "Stress unit", [["kpa", "kPa"], ["mpa", "MPa"], "kgf/cm2", "t/m2", "tsf", "psf", "psi"]),
  DATE_ORDER,
];

function namedColumns(text) {
  const pairs = text.split(/[,;]/).map((pair) => pair.split("=").map((each) => each.trim()));
  if (pairs.some((pair) => pair.length !== 2)) throw new Error("Write columns as name=letter, with commas between.");
  return Object.fromEntries(pairs);
}

export const plain = (sentences) => sentences.map((each) => worded(each.replace(/; `soildaq [^.]*/, "")));

/** read gives the route for the typed values; confirm, the dialog that stores what came back. */
export function upload({ title, text, file = FILE, verb = "Read the table", fields = [], options, read, confirm }) {
  const more = h("details", h("summary", "How to read the table"), h(".fields"));
  async function submit(values) {
    const given = Object.fromEntries(options.map(({ key }) => [key, values[key]]));
    given.columns &&= namedColumns(given.columns);
    const [path, asked] = read(values);
    const address = query(path, { ...asked, name: values.file.name, options: JSON.stringify(given) });
    const found = await request("POST", address, values.file).catch((error) => {
      more.open ||= error.status === 400;
      throw error;
    });
    const stored = await ask({ title: "Is this what the table says?", verb: "Store", ...confirm(found, values) });
    more.open = true;
    if (!stored) throw new Error("Nothing was stored. Say how to read the table, or choose another.");
    return { test: stored.test };
  }
  const asking = ask({ title, text, fields: [file, ...fields, ...options], verb, submit });
  const form = document.querySelector("dialog:last-of-type form");
  more.lastChild.append(...options.map(({ key }) => form.elements.namedItem(key).closest("label")));
  form.lastChild.before(more);
  return asking;
}

export function importRows(sheet) {
  const keys = sheet.columns.filter(({ filled }) => filled !== "computed").map(({ key }) => key);
  const hint = `Such as ${keys[0]}=B, with commas between. The names are ${keys.join(", ")}.`;
  function confirm({ head, rows, notes, warnings }, { file }) {
    const read = sheet.columns.filter(({ key }) => rows.some((row) => key in row));
    const columns = read.map(({ label, unit }) => ({ heading: label, unit, numeric: true }));
    const shown = (value) => (typeof value === "number" ? Number(value.toPrecision(10)) : value ?? "–");
    const cells = rows.map((row) => read.map(({ key }) => String(shown(row[key]))));
    const said = plain(warnings).map((each) => notice(each, "warn"));
    const isBlank = sheet.boxes.every(({ source }) => !source || source === "declared");
    return {
      text: h(".stack", said, table(columns, cells), notes.length > 0 && list(plain(notes))),
      fields: isBlank ? [] : [{ key: "why", label: "Reason", hint: "Needed if it replaces values on the sheet." }],
      submit: ({ why }) => post(route`sheets/${sheet.test}/values`, { head, new_rows: rows, file: file.name, why }),
    };
  }
  return upload({
    title: `Upload a table to ${sheet.test}`,
    text: "Its rows are added to the sheet. They may run down the page or across it.",
    options: [...OPTIONS, { ...COLUMNS, hint }],
    read: () => ["imports/tables/sheet", { kind: sheet.kind }],
    confirm,
  });
}

function incrementsTable(increments) {
  const short = (value) => String(Number(value.toPrecision(6)));
  const headings = [["Stage"], ["Stress", stressUnit], ["Readings"], ["Until", "min"], ["Dial", "mm"]];
  const row = ({ number, seating, stress_kpa, elapsed_min, dial_mm }) => [
    `${number}${seating ? ", seating" : ""}`,
    stress(stress_kpa) ?? "–",
    String(dial_mm.length),
    short(elapsed_min.at(-1)),
    `${short(dial_mm[0])} to ${short(dial_mm.at(-1))}`,
  ];
  return table(headings.map(([heading, unit]) => ({ heading, unit, numeric: true })), increments.map(row));
}

export async function importConsolidation(sample) {
  const { frames } = await get("status").catch(() => ({ frames: [] }));
  const frame = choice("frame", "Take off the deflection of", frames.map((each) => each.frame));
  const confirm = (found, { diameter_mm, drainage, frame }) => ({
    text: h(".stack", incrementsTable(found.increments), list(plain(found.source.notes))),
    fields: [{ key: "why", label: "Reason", hint: "Needed only to store the same file again." }],
    submit: ({ why }) => post("imports/consolidation", { ...found, sample, diameter_mm, drainage, frame, why }),
  });
  const stored = await upload({
    title: "Import a consolidation test",
    text: "A table of times and dial readings for each load, read by hand or by another logger.",
    fields: [
      { key: "height_mm", label: "Height at the first reading, mm", kind: "number", required: true },
      { key: "diameter_mm", label: "Diameter, mm", kind: "number" },
      { ...choice("drainage", "Drainage", [["double", "both faces"], ["single", "one face"]]), required: true },
      { ...choice("compression", "In compression the dial", ["rises", "falls"]), hint: "Or leave it to the table." },
      ...(frames.length ? [frame] : []),
      { key: "seating", label: "The first load is for seating", kind: "flag" },
    ],
    options: [...DIAL_OPTIONS, ...OPTIONS, { ...COLUMNS, hint: "Such as time=A, dial=C, stress=B, increment=none." }],
    read: ({ height_mm, seating, compression }) => [
      "imports/tables/consolidation",
      { height_mm, seating, ...(compression && { compression }) },
    ],
    confirm,
  });
  if (stored) location.href = testLink(stored.test);
}
