// @ts-check
// A project as a job. The grid comes first; results and plots follow as they are calculated.
import { get, request, start } from "../api.js";
import { button, card, context, fill, h, heading, main, may, notice } from "../dom.js";
import { reportButtons } from "../reports.js";
import { askToSchedule, askToTakeOff } from "../schedule.js";
import { grid } from "./project-grid.js";
import { projectPlots } from "./project-plots.js";
import { benchCards, loggedCards } from "./project-results.js";
import { add, controls, detailsCard, joined, query } from "./samples-parts.js";

/** @typedef {import("./project-grid.js").GridSample} GridSample */
/** @typedef {{name?: string, kinds: import("../schedule.js").Kind[], samples: GridSample[]}} Project */

const IS_PHONE = matchMedia("(max-width: 640px)");
const SAMPLES_AT_ONCE = IS_PHONE.matches ? 10 : 50;
const LONGEST_WAIT_MS = 600_000; // a small computer fits every consolidation test of a large project
const code = context.subject ?? "";
const reports = reportButtons({ project: code });
const [top, tests, bench, logged, plots, details] = Array.from({ length: 6 }, () => h(".stack"));
bench.id = "results";
plots.id = "plots";
const tabs = h("nav.sections", { "aria-label": "Sections of the project" });
const resultsPager = h(".stack");
// A phone shows one section at a time. All of them together would be many screens long.
const SECTIONS = [
  { name: "Tests", hash: "#tests", parts: [tests, details] },
  { name: "Results", hash: "#results", parts: [resultsPager, bench, logged] },
  { name: "Plots", hash: "#plots", parts: [plots] },
];
let drawPlots = () => {};
let offset = 0;
/** @type {Project} */
let project;
/** @type {import("./project-results.js").ResultLine[]} */
let loggedResults = [];

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const hasTests = () => project.samples.some((each) => each.tests.length > 0);
/** @type {(words: string, part: Element) => Element} */
const shortcut = (words, part) => h("a.shortcut", { href: `#${part.id}` }, words);
const shownSamples = () => project.samples.slice(offset, offset + SAMPLES_AT_ONCE);

/** @param {Promise<boolean>} asking */
const thenRefresh = async (asking) => (await asking) && start(showGrid);

/** @param {number} first */
function showFrom(first) {
  offset = first;
  drawGrid();
  (tests.hasAttribute("hidden") ? resultsPager : tests).querySelector("select")?.focus();
  drawLogged();
  showBench();
}

function pager() {
  const { samples } = project;
  if (samples.length <= SAMPLES_AT_ONCE) return null;
  const names = samples.map((each) => each.name ?? each.sample);
  const options = [];
  for (let first = 0; first < samples.length; first += SAMPLES_AT_ONCE) {
    const last = Math.min(first + SAMPLES_AT_ONCE, samples.length) - 1;
    const words = `${first + 1} to ${last + 1}: ${names[first]} to ${names[last]}`;
    options.push(h("option", { value: first, selected: first === offset }, words));
  }
  /** @param {Event} event */
  const onchange = (event) => showFrom(Number(/** @type {HTMLSelectElement} */ (event.target).value));
  return h("label.field.pager", h("span", `Samples shown, of ${samples.length}`), h("select", { onchange }, options));
}

function drawGrid() {
  const { kinds, samples } = project;
  if (samples.length === 0) return fill(tests, h("p.card.empty", "This project has no samples yet."));
  const waiting = samples.flatMap((each) => each.scheduled);
  /** @param {{kind: string}[]} found */
  const kindsOf = (found) => kinds.filter(({ kind }) => found.some((each) => each.kind === kind));
  const columns = kindsOf([...waiting, ...samples.flatMap((each) => each.tests)]);
  /** @type {(sample: string, kind: string) => unknown} */
  const scheduleOne = (sample, kind) => thenRefresh(askToSchedule(kinds, samples, { samples: [sample], kinds: [kind] }));
  const takeOff = () => thenRefresh(askToTakeOff(kindsOf(waiting), samples.filter((each) => each.scheduled.length > 0)));
  const actions = may("technician") && [
    waiting.length > 0 && button("Take off the schedule", takeOff),
    button("Schedule tests", () => thenRefresh(askToSchedule(kinds, samples)), "primary"),
  ];
  const empty = columns.length === 0 && h("p.muted", "No test is scheduled or begun yet.");
  const table = grid(shownSamples(), columns, may("technician") && scheduleOne);
  const next = offset + SAMPLES_AT_ONCE;
  const onward = next < samples.length && h(".row", button("Next samples", () => showFrom(next)));
  fill(tests, card("Tests", h(".row", actions), pager(), empty, table, onward));
  drawSections();
}

function drawSections() {
  const hasTabs = IS_PHONE.matches && hasTests();
  const opened = SECTIONS.find(({ hash }) => hash === location.hash) ?? SECTIONS[0];
  const links = SECTIONS.map((each) => h("a", { href: each.hash, "aria-current": each === opened && "true" }, each.name));
  fill(tabs, links).toggleAttribute("hidden", !hasTabs);
  fill(resultsPager, hasTabs && opened.parts.includes(resultsPager) && pager());
  for (const section of SECTIONS) {
    for (const part of section.parts) part.toggleAttribute("hidden", hasTabs && section !== opened);
  }
}

function followSection() {
  drawSections();
  drawPlots();
  if (IS_PHONE.matches && tabs.getBoundingClientRect().top <= 0) top.scrollIntoView();
}

async function showGrid() {
  project = await get(query("project/grid", { code }));
  const waiting = project.samples.flatMap((each) => each.scheduled).length;
  const counts = joined(counted(project.samples.length, "sample"), waiting > 0 && `${counted(waiting, "test")} to start`);
  const addingOne = button("Add a sample", () => add("sample", { project: code }));
  const addingMany = h("a.button", { href: query("/add-samples", { project: code }) }, "Add many samples");
  const shortcuts = hasTests() && h(".row.shortcuts", shortcut("Go to the results", bench), shortcut("Go to the plots", plots));
  fill(top, heading(joined(code, project.name), counts, reports, controls("edit", addingOne, addingMany)), shortcuts);
  fill(details, detailsCard("project", project, () => start(showGrid)));
  drawGrid();
}

/**
 * If the answer cannot be had, the reason takes the element's place and the rest of the page stays.
 * @param {Element} element
 * @param {string} path
 */
function calculated(element, path) {
  fill(element, h("p.card.empty", "Calculating…"));
  return request("GET", path, undefined, LONGEST_WAIT_MS).catch((error) => void fill(element, notice(error.message, "bad")));
}

async function showBench() {
  const asked = offset;
  const answer = await calculated(bench, query("project", { code, offset, limit: SAMPLES_AT_ONCE }));
  if (answer && asked === offset) fill(bench, benchCards(answer.samples));
}

const drawLogged = () => fill(logged, loggedCards(shownSamples(), loggedResults));

async function showPlots() {
  const answer = await calculated(plots, query("project/results", { code }));
  if (!answer) return;
  loggedResults = answer.logged_results;
  drawLogged();
  drawPlots = projectPlots(plots, answer, IS_PHONE);
  drawPlots();
}

// A browser's Back button can bring back the page as it was before a test was started.
window.addEventListener("pageshow", (event) => event.persisted && start(showGrid));

start(async () => {
  await showGrid();
  document.title = `Project ${code}`;
  fill(main, top, tabs, tests, resultsPager, bench, logged, plots, details);
  addEventListener("hashchange", followSection);
  IS_PHONE.addEventListener("change", followSection);
  if (hasTests()) await Promise.all([showBench(), showPlots()]);
});
