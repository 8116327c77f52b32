// @ts-check
// Adding many samples. Every row is checked as it is typed, and all are stored or none.
import { get, post, signIn, start } from "../api.js";
import { button, fill, h, heading, main, may, notice } from "../dom.js";
import { depthText, projectLink } from "../format.js";
import { ask } from "../forms.js";
import { isTable, pastedRows } from "./samples-paste.js";

/** @typedef {import("./samples-paste.js").Row} Row */
/** @typedef {{element: HTMLElement, boxes: Record<string, HTMLInputElement>, said: HTMLElement}} Line */
/**
 * @typedef {object} Checked
 * @property {string | null} sample
 * @property {number | null} depth_m
 * @property {number | null} depth_to_m
 * @property {Record<string, string>} errors
 * @property {string[]} warnings
 */

const LABELS = {
  name: "Sample",
  location: "Borehole or pit",
  depth: "Depth, m",
  sample_type: "Type",
  description: "Description",
};
const KEYS = Object.keys(LABELS);
const FIRST_ROWS = 3;
const MOST_ROWS = 500;
const PAUSE_MS = 400;

/** @param {Record<string, unknown>} attributes */
const input = (attributes) => /** @type {HTMLInputElement} */ (h("input", { autocomplete: "off", ...attributes }));
const project = input({ name: "project", list: "projects", value: new URLSearchParams(location.search).get("project") });
const received = input({ name: "received", type: "date" });
const adding = /** @type {HTMLButtonElement} */ (button("Add the samples", add, "primary"));
const grid = h(".sample-rows");
const leftOut = h(".stack");
const summary = h(".stack.summary", { role: "status" });
/** @type {Line[]} */
const lines = [];
let isStored = false;
let turn = 0;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/** @param {Line} line */
const isFilled = (line) => KEYS.some((key) => line.boxes[key].value.trim());
const filledCount = () => lines.findLastIndex(isFilled) + 1;
/** @param {number} count */
const samples = (count) => `${count} sample${count === 1 ? "" : "s"}`;

function addLine() {
  const at = lines.length;
  /** @type {Line["boxes"]} */
  const boxes = {};
  const said = h(".said.small", { id: `said-${at}` });
  for (const [key, label] of Object.entries(LABELS)) {
    boxes[key] = input({
      name: key,
      placeholder: key === "location" ? "Borehole" : label,
      "aria-label": `${label}, row ${at + 1}`,
      "aria-describedby": said.id,
      onpaste: (/** @type {ClipboardEvent} */ event) => paste(event, at, key),
      onkeydown: (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && lines[at + 1]?.boxes[key].focus(),
    });
  }
  const emptying = button("×", () => put(at, [Object.fromEntries(KEYS.map((key) => [key, ""]))]));
  emptying.setAttribute("aria-label", `Empty row ${at + 1}`);
  const element = h(".sample-row", h("span.muted", String(at + 1)), Object.values(boxes), emptying, said);
  lines.push({ element, boxes, said });
  grid.append(element);
}

/**
 * @param {number} from The first row's index.
 * @param {Row[]} rows
 */
function put(from, rows) {
  if (from + rows.length > MOST_ROWS) throw new Error(`Up to ${MOST_ROWS} rows fit here. Import a longer list as a file.`);
  while (lines.length < from + rows.length) addLine();
  for (const [at, row] of rows.entries()) {
    for (const [key, text] of Object.entries(row)) lines[from + at].boxes[key].value = text;
  }
  changed();
}

/**
 * @param {ClipboardEvent} event
 * @param {number} at
 * @param {string} key
 */
function paste(event, at, key) {
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (!isTable(text)) return;
  event.preventDefault();
  const { rows, unread } = pastedRows(text, KEYS.slice(KEYS.indexOf(key)));
  fill(leftOut, unread.length > 0 && notice(`These were left out: ${unread.join(", ")}.`, "warn"));
  try {
    put(at, rows);
  } catch (error) {
    fill(leftOut, notice(/** @type {Error} */ (error).message, "bad"));
  }
}

const askSeries = () =>
  ask({
    title: "Samples at a regular interval",
    text: "This fills in rows, which you can still change. They are named like BH1-1, BH1-2 and so on.",
    fields: /** @type {any} */ ([
      { key: "location", label: "Borehole or pit", required: true },
      { key: "sample_type", label: "Sample type", hint: "Such as U or D." },
      { key: "from_m", label: "First depth, m", kind: "number", required: true },
      { key: "to_m", label: "Last depth, m", kind: "number", required: true },
      { key: "every_m", label: "Interval, m", kind: "number", required: true },
      { key: "length_m", label: "Length of each, m", kind: "number", hint: "Such as 0.45. It may be empty." },
      { key: "prefix", label: "Names begin with", hint: "Such as BH1-U. It may be empty." },
      { key: "first_number", label: "First number", kind: "number", value: 1 },
    ]),
    verb: "Fill in the rows",
    submit: async (/** @type {object} */ series) => put(filledCount(), (await post("samples/series", series)).rows),
  });

const request = () => ({
  project: project.value.trim() || null,
  received: received.value || null,
  rows: lines.slice(0, filledCount()).map(({ boxes }) => Object.fromEntries(KEYS.map((key) => [key, boxes[key].value]))),
});

function changed() {
  while (lines.length < Math.min(Math.max(filledCount() + 1, FIRST_ROWS), MOST_ROWS)) addLine();
  turn += 1;
  clearTimeout(timer);
  timer = setTimeout(() => check().catch(showRefusal), PAUSE_MS);
}

/** @param {Error} error */
const showRefusal = (error) => fill(summary, notice(error.message, "bad"));

/**
 * @param {Line} line
 * @param {Checked | undefined} row
 */
function showRow({ boxes, said }, row) {
  const errors = row?.errors ?? {};
  for (const key of KEYS) boxes[key].setAttribute("aria-invalid", String(key in errors));
  const depth = row && depthText(row);
  // The depth is told back only if it was not typed as plain metres.
  const isConverted = depth && /[^\d.\s–-]/.test(boxes.depth.value);
  fill(
    said,
    Object.values(errors).map((text) => h("p.wrong", text)),
    row?.warnings.map((text) => h("p.doubtful", text)),
    isConverted && h("p.muted", `The depth is ${depth} m.`),
  );
}

/** Resolves to whether the rows, as they now are, can be stored. */
async function check() {
  const own = turn;
  /** @type {{rows: Checked[], warnings: string[]}} */
  const { rows, warnings } = await post("samples/many/preview", request());
  if (own !== turn) return false;
  lines.forEach((line, at) => showRow(line, rows[at]));
  const wrong = rows.flatMap(({ errors }, at) => (Object.keys(errors).length ? [at + 1] : []));
  const count = lines.filter(isFilled).length;
  const where = project.value.trim() ? `project ${project.value.trim()}` : "no project";
  const verdict = wrong.length
    ? notice(`Correct row${wrong.length > 1 ? "s" : ""} ${wrong.join(", ")}. Nothing is stored until then.`, "bad")
    : count > 0 && h("p", `${samples(count)} will be added, for ${where}.`);
  fill(summary, warnings.map((text) => notice(text, "warn")), verdict);
  adding.textContent = count ? `Add ${samples(count)}` : "Add the samples";
  return wrong.length === 0;
}

async function add() {
  adding.disabled = true;
  clearTimeout(timer);
  try {
    const doubts = () => [...document.querySelectorAll(".said .doubtful, .summary .warn")].map((each) => each.textContent).join();
    const [seen, sent] = [doubts(), request()];
    if (!(await check())) {
      /** @type {HTMLElement | null} */ (grid.querySelector("[aria-invalid=true]"))?.focus();
    } else if (doubts() && doubts() !== seen) {
      summary.append(notice("Read the warnings. If all is right, press the button again.", "info"));
    } else {
      await post("samples/many", sent);
      isStored = true;
      location.href = sent.project ? projectLink(sent.project) : "/samples";
    }
  } catch (error) {
    showRefusal(/** @type {Error} */ (error));
  }
  adding.disabled = isStored;
}

start(async () => {
  const title = heading("Add many samples", "Type the rows, or paste them from a spreadsheet. A depth can be a range, such as 1.5-1.95.");
  if (!may("technician")) return fill(main, title, h(".row", signIn("add samples")));
  const projects = h("datalist", { id: "projects" });
  const shared = [h("label.field", h("span", "Project"), project), h("label.field", h("span", "Received"), received)];
  const headings = h(".sample-row.headings", { "aria-hidden": "true" }, h("span"), Object.values(LABELS).map((each) => h("b", each)));
  const series = h(".row", button("Fill in a borehole at a regular interval", askSeries));
  fill(grid, headings);
  fill(main, title, h("section.card", { oninput: changed }, h(".fields", shared), projects, series, grid, leftOut, summary, h(".row", adding)));
  changed();
  addEventListener("beforeunload", (event) => !isStored && filledCount() > 0 && event.preventDefault());
  /** @type {{projects: {project: string, name?: string}[]}} */
  const known = await get("projects?limit=200").catch(() => ({ projects: [] }));
  return fill(projects, known.projects.map((each) => h("option", { value: each.project }, each.name)));
});
