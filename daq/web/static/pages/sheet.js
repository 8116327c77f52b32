import { get, post, request, route, start, watch } from "../api.js";
import { correctTest, testingLine } from "../corrections.js";
import { button, card, context, fill, h, heading, list, main, notice, redraw, stat, table, toast } from "../dom.js";
import { sampleLink, when } from "../format.js";
import { ask, WHY } from "../forms.js";
import { addNote } from "../notes.js";
import { showFigures } from "../plot.js";
import { reportButtons } from "../reports.js";
import { sampleLabel } from "../sample-labels.js";
import { section } from "../sections.js";
import "../unsent-bar.js";
import { unsent } from "../unsent-store.js";
import { followLabTime, hear } from "../unsent-time.js";
import { page, sent } from "../unsent.js";
import { workBadge } from "../work-state.js";
import { controls, joined, query, warningsCard } from "./samples-parts.js";
import { importRows } from "./samples-upload.js";
import { Proforma } from "./sheet-form.js";

const POLL_MS = 800;
const ANSWER_MS = 15_000;
const NOTES = ["note", "private_note"];
const reports = reportButtons({ test: context.subject });
const sample = h("span");
const testing = testingLine(context.subject);
const [stations, tools] = [h(".row"), h(".row")];
const [state, findings, figures, further, past] = Array.from({ length: 5 }, () => h(".stack"));
let sheet, proforma, drawnFigures;

/** Gives false if there is no contact. */
const reload = () =>
  request("GET", route`sheets/${sheet.test}`, undefined, ANSWER_MS).then(show, ({ status }) => status !== 0);

const ACTIONS = {
  undo: {
    title: "Take back the last entry?",
    text: "Whether it was typed or captured, it stays in the history.",
    fields: [{ ...WHY, required: false }],
    verb: "Take it back",
  },
  abandon: {
    title: "Abandon this sheet?",
    text: "Its results will no longer count for the sample. It can be reopened.",
    fields: [WHY],
    verb: "Abandon",
  },
  reopen: { title: "Reopen this sheet?", fields: [WHY], verb: "Reopen" },
};

async function perform(action) {
  await sent();
  if (action === "undo" && unsent().some(({ test, problem }) => test === sheet.test && !problem)) {
    return toast("A value is not sent yet, so Undo would take back an earlier one. Change its box instead.", "warn");
  }
  const path = route`/${sheet.test}/${action}`;
  await ask({ ...ACTIONS[action], submit: (values) => post((action === "undo" ? "sheets" : "tests") + path, values) });
  await reload();
}

function stationLinks([isOpen, instruments]) {
  const link = (path, text) => h("a.button.primary", { href: query(path, { test: sheet.test }) }, text);
  const hasCone = instruments.includes("cone");
  const hasMasses = instruments.includes("balance");
  const links = [hasCone && link("/cone", "Drop the cone"), hasMasses && link("/weigh", "Weigh")];
  return controls("fill it in", isOpen ? links : button("Reopen", () => perform("reopen"), "primary"));
}

const toolButtons = () => [
  button("Undo", () => perform("undo")),
  button("Add a note", () => addNote(sheet.test).then(reload)),
  sheet.columns.length > 0 && button("Upload a table", () => importRows(sheet).then(reload)),
  button("Correct a mistake", () => correctTest(sheet.test).then(reload)),
  button("Abandon", () => perform("abandon"), "danger"),
];

function resultCards([results, error, missing, warnings]) {
  const values = results.map(({ label, cell, unit }) => stat(label, cell.text, unit));
  const body = [
    values.length > 0 ? h(".stats", values) : !error && h("p.muted", "None yet."),
    error && notice(`Impossible data, so no result. ${error}`, "bad"),
    missing.length > 0 && [h("h3", "Still needed"), list(missing)],
  ];
  return [card("Results", null, body), warningsCard(warnings)];
}

function furtherCards([sections, notes, remarks]) {
  const said = remarks.map(({ text, who, utc }) => [text, " ", h("span.small.muted", joined(who, when(utc)))]);
  return [notes.length + said.length > 0 && card("Notes", null, list([...said, ...notes])), sections.map(section)];
}

function historyTable(history) {
  const line = ({ utc, who, text, why }) => [when(utc), who, text, why ?? ""];
  return table(["When", "Who", "What", "Why"], history.map(line).reverse());
}

/** The day on which this person began to type the sheet. An instrument's values date it by themselves. */
function ownTypingDay() {
  const versions = sheet.boxes.flatMap((box) => box.versions);
  if (versions.some(({ source }) => ["captured", "keyboard"].includes(source))) return null;
  const [first] = versions.filter(({ source }) => source === "typed").sort((a, b) => a.utc.localeCompare(b.utc));
  if (!first || first.who !== context.person?.name) return null;
  return new Date(first.typed_utc ?? first.utc).toLocaleDateString("sv"); // Swedish dates are YYYY-MM-DD
}

function show(latest) {
  if (latest.history.length < sheet.history.length) return; // overtaken on its way here
  sheet = latest;
  const isOpen = sheet.state === "open";
  const instruments = [...sheet.head, ...sheet.columns].map((each) => each.applies && each.instrument);
  proforma.show(sheet);
  redraw(sample, sheet.sample, (code) => h("a", { href: sampleLink(code) }, sampleLabel(code)));
  testing.refresh(sheet.history.filter(({ kind }) => kind === "tested").length, ownTypingDay());
  redraw(stations, [isOpen, ["balance", "cone"].filter((each) => instruments.includes(each))], stationLinks);
  redraw(tools, isOpen, () => isOpen && context.person && controls("", toolButtons()));
  redraw(state, isOpen, () => !isOpen && notice("This sheet was abandoned. Its results do not count.", "warn"));
  redraw(findings, [sheet.results, sheet.error, sheet.missing, sheet.warnings], resultCards);
  redraw(further, [sheet.sections, sheet.notes, sheet.history.filter(({ kind }) => NOTES.includes(kind))], furtherCards);
  redraw(past, sheet.history, historyTable);
  const described = JSON.stringify(sheet.figures);
  if (described !== drawnFigures) showFigures(figures, sheet.figures);
  drawnFigures = described;
}

/** A tap on a link straight after typing must not lose the value, or the page to type on. */
function guardTyping() {
  const isUnsaved = () => proforma.boxes.some((box) => box.isUnsaved);
  const isOffline = () => document.body.classList.contains("offline");
  const isSending = () => proforma.boxes.some(({ unsent }) => unsent && !unsent.problem && !unsent.hasWaited);
  const refusedCount = () => proforma.boxes.filter(({ unsent }) => unsent?.problem).length;
  window.addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || !(isUnsaved() || isSending() || isOffline())) return;
    event.preventDefault();
    const refusedBefore = refusedCount();
    document.activeElement.blur();
    if (isOffline() && !(await hear())) {
      return toast("No other page can open until contact returns. You can go on typing here.", "warn");
    }
    await sent();
    if (!isUnsaved() && refusedCount() <= refusedBefore) location.href = link.href;
  });
}

function followSending() {
  page.stored = async ({ test, body }) => {
    if (test !== sheet.test) return true;
    proforma.newRows.settle(body.row);
    return reload();
  };
  page.moved = ({ test }, row) => test === sheet.test && proforma.startRow(row);
}

start(async () => {
  [sheet] = await Promise.all([get(route`sheets/${context.subject}`), followLabTime()]);
  proforma = new Proforma(sheet);
  const about = ["Sample ", sample, sheet.standard && ` · ${sheet.standard}`, " ", workBadge(sheet.test)];
  fill(
    main,
    heading(`${sheet.test} ${sheet.title}`, about, reports, stations),
    state,
    h(".sheet", h(".stack", proforma.element, testing.element, tools), h(".stack.calculated", findings, figures, further)),
    h("details.card", h("summary", "History"), past),
  );
  show(sheet);
  guardTyping();
  followSending();
  if (location.hash === "#fill") proforma.startAtFirstEmpty();
  watch(route`sheets/${sheet.test}`, show, POLL_MS);
});
