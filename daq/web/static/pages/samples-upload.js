// Uploading a table. What was read is shown before any of it is stored.
import { announce, get, post, request, route } from "../api.js";
import { button, h, list, notice, table } from "../dom.js";
import { stress, stressUnit, testLink } from "../format.js";
import { ask } from "../forms.js";
import { testedFields } from "../tested.js";
import { query } from "./samples-parts.js";
import { TablePicker } from "./table-picker.js";

const choice = (key, label, choices) => ({ key, label, kind: "choice", choices });
export const FILE = { key: "file", label: "Table", kind: "file", required: true, hint: "CSV, TSV or xlsx." };
export const OPTIONS = [
  choice("decimal", "Decimal mark", [["point", "point: 12.5"], ["comma", "comma: 12,5"]]),
  { key: "encoding", label: "Encoding", hint: "Such as utf-8 or cp1252." },
];
const ORDERS = [["dmy", "day first"], ["mdy", "month first"], ["ymd", "year first"]];
export const DATE_ORDER = choice("date_order", "Date order", ORDERS);
const DIAL_OPTIONS = [
  { key: "least_count_mm", label: "Least count, mm", kind: "number" },
  choice("stress_unit", "Stress unit", [["kpa", "kPa"], ["mpa", "MPa"], "kgf/cm2", "t/m2", "tsf", "psf", "psi"]),
  DATE_ORDER,
];

export const texts = (messages) => messages.map(({ text }) => text);

/** read gives the route for the typed values; confirm, the dialog that stores what came back. */
export function upload({ kind, title, text, file = FILE, verb = "Read the table", fields = [], options, read, confirm }) {
  const more = h("details", h("summary", "How to read the table"), h(".fields"));
  let sent;
  const send = (path, asked, pointed) => {
    const given = Object.fromEntries(options.map(({ key }) => [key, sent[key]]));
    const address = query(path, { ...asked, name: sent.file.name, options: JSON.stringify({ ...given, ...pointed }) });
    return request("POST", address, sent.file);
  };
  const picker = new TablePicker((pointed) => send("imports/tables/view", { kind }, pointed));
  async function showTable() {
    more.open = true;
    await picker.show();
  }
  async function submit(values) {
    sent = values;
    const found = await send(...read(values), picker.pointed).catch(async (error) => {
      if (error.status === 400) await showTable();
      throw error;
    });
    const { text: shown, ...dialog } = confirm(found, values);
    const point = button("Point at the columns", ({ target }) => target.closest("dialog").close());
    const stored = await ask({ title: "Is this what the table says?", verb: "Store", text: h(".stack", shown, h("", point)), ...dialog });
    if (stored) return { test: stored.test };
    await showTable();
    throw new Error("Nothing was stored. Say how to read the table, or choose another.");
  }
  const asking = ask({ title, text, fields: [file, ...fields, ...options], verb, submit });
  const form = document.querySelector("dialog:last-of-type form");
  form.elements.namedItem("file").addEventListener("change", () => picker.clear());
  more.lastChild.append(...options.map(({ key }) => form.elements.namedItem(key).closest("label")));
  form.lastChild.before(picker.element, more);
  return asking;
}

export async function importRows(sheet) {
  const stated = await get(route`tests/${sheet.test}/correctable`);
  const isStated = Boolean(stated.tested_on || stated.tested_by);
  async function store(values, { why, tested_on, tested_by }) {
    // Said first, since saying it again changes nothing if the rows are then refused.
    if (tested_on || tested_by) announce(await post(route`tests/${sheet.test}/tested`, { tested_on, tested_by, why }));
    return post(route`sheets/${sheet.test}/values`, { ...values, why });
  }
  function confirm({ head, rows, note_details: notes, warning_details: warnings }, { file }) {
    const read = sheet.columns.filter(({ key }) => rows.some((row) => key in row));
    const columns = read.map(({ label, unit }) => ({ heading: label, unit, numeric: true }));
    const shown = (value) => (typeof value === "number" ? Number(value.toPrecision(10)) : value ?? "–");
    const cells = rows.map((row) => read.map(({ key }) => String(shown(row[key]))));
    const said = texts(warnings).map((each) => notice(each, "warn"));
    const isBlank = sheet.boxes.every(({ source }) => !source || source === "declared");
    const reason = { key: "why", label: "Reason", hint: "Needed if it replaces anything on the sheet." };
    return {
      text: h(".stack", said, table(columns, cells), notes.length > 0 && list(texts(notes))),
      fields: [...testedFields(stated), ...(isBlank && !isStated ? [] : [reason])],
      submit: (said) => store({ head, new_rows: rows, file: file.name }, said),
    };
  }
  return upload({
    kind: sheet.kind,
    title: `Upload a table to ${sheet.test}`,
    text: "Its rows are added to the sheet. They may run down the page or across it.",
    options: OPTIONS,
    read: () => ["imports/tables/sheet", { kind: sheet.kind, sample: sheet.sample }],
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
    text: h(".stack", incrementsTable(found.increments), list(found.source.notes)),
    fields: [...testedFields(), { key: "why", label: "Reason", hint: "Needed only to store the same file again." }],
    submit: (said) => post("imports/consolidation", { ...found, sample, diameter_mm, drainage, frame, ...said }),
  });
  const stored = await upload({
    kind: "consolidation",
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
    options: [...DIAL_OPTIONS, ...OPTIONS],
    read: ({ height_mm, seating, compression }) => [
      "imports/tables/consolidation",
      { height_mm, seating, sample, audience: "page", ...(compression && { compression }) },
    ],
    confirm,
  });
  if (stored) location.href = testLink(stored.test);
}
