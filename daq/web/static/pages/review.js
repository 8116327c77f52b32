// A consolidation test's results, whether it is running, finished or imported. One section shows at a time.
import { get, route, signInLink, start } from "../api.js";
import { correctTest } from "../corrections.js";
import { context, fill, h, heading, main, may, notice, redraw, toast } from "../dom.js";
import { frameLink, sampleLink, when } from "../format.js";
import { addNote } from "../notes.js";
import { showFigures } from "../plot.js";
import { reportButtons } from "../reports.js";
import { sampleLabel } from "../sample-labels.js";
import { section } from "../sections.js";
import { editSpecimen } from "../specimen.js";
import { workBadge } from "../work-state.js";
import { curveReview } from "./review-curve.js";
import { history, readings } from "./review-record.js";
import { stageReview } from "./review-stage.js";
import { summary } from "./review-summary.js";

const REFRESH_MS = 30000;
const IS_WIDE = matchMedia("(min-width: 821px)");

let test;
const [head, age, alerts] = [h(".review-head"), h(".stack"), h(".stack")];
const [findings, leadingFigure, figures, tables] = [h(".stack"), h(".stack"), h(".columns.figures"), h(".stack")];
const noCurve = h(".stack");
const reports = reportButtons({ test: context.subject });
const events = history(() => test.test);
const appendixB = readings(() => test.test, () => stages.number());
const stages = stageReview({ onSaved: show, onPicked: appendixB.refresh });
const curve = curveReview(show);

// A plot cannot be drawn while it is hidden, so each section draws itself when it is opened.
const SECTIONS = {
  summary: { name: "Summary", body: h(".review-summary", findings, leadingFigure), draw: drawSummary },
  stages: { name: "Stages", body: h(".stack", stages.element, appendixB), draw: drawStages },
  curve: { name: "Curve", body: h(".stack", noCurve, curve.element, figures), draw: drawCurve },
  tables: { name: "Tables", body: tables, draw: drawTables },
  record: { name: "Record", body: events, draw: events.refresh },
};
const tabs = h("nav.sections", { "aria-label": "Sections of the review" });

function opened() {
  const key = location.hash.slice(1).replace(/^stage-.*/, "stages");
  return Object.hasOwn(SECTIONS, key) ? key : "summary";
}

function title({ name, sample, frame, state }) {
  const change = (dialog) => async () => (await dialog()) && show();
  const subtitle = [h("a", { href: sampleLink(sample) }, sampleLabel(sample)), " ", workBadge(name)];
  return heading(
    `Consolidation test ${name}`,
    subtitle,
    reports,
    state === "running" && frame && h("a.button", { href: frameLink(frame) }, `Frame ${frame}`),
    may("technician") && h("button", { onclick: change(() => editSpecimen(name, test.specimen)) }, "Specimen data"),
    may("technician") && h("button", { onclick: change(() => addNote(name)) }, "Add a note"),
    may("technician") && h("button", { onclick: change(() => correctTest(name)) }, "Correct a mistake"),
    !context.person && h("a.button", { href: signInLink() }, "Sign in to review"),
  );
}

function tab([key, { name }]) {
  const count = test.doubts.filter((each) => each.place === key && !each.is_deviation).length;
  const mark = count > 0 && h("span.count", { title: `${count} to check` }, count);
  return h("a", { href: `#${key}`, "aria-current": key === opened() && "true" }, name, mark);
}

function drawSummary() {
  const unsaved = [
    stages.isUnsaved() && { name: `stage ${stages.number()}`, href: `#stage-${stages.number()}` },
    curve.isUnsaved() && { name: "the curve", href: "#curve" },
  ].filter(Boolean);
  const { state, headline, missing, doubts, problem } = test;
  const shown = [state, headline, missing, doubts, problem, test.stages, test.curve?.credits, unsaved];
  redraw(findings, shown, () => !problem && summary(test, unsaved));
  return showFigures(leadingFigure, IS_WIDE.matches ? test.figures.slice(0, 1) : []);
}

function drawStages() {
  appendixB.hidden = !test.stages.length;
  stages.element.hidden = Boolean(test.problem);
  return stages.show(test);
}

async function drawCurve() {
  const needs = test.missing.length ? `Void ratios need: ${test.missing.join("; ")}.` : "The curve needs two finished stages.";
  fill(noCurve, !test.curve && !test.problem && notice(needs, "info"));
  curve.element.hidden = !test.curve;
  if (test.curve) await curve.show(test.test, test.curve);
  await showFigures(figures, test.figures.slice(test.curve ? 1 : 0));
}

/** Appendix A is what an engineer looks for first; the rest keep the report's order, folded. */
function drawTables() {
  const appendixA = test.sections[test.appendix_a_index];
  const others = test.sections.filter((each) => !each.warning && each !== appendixA);
  const wasOpen = [...tables.querySelectorAll("details[open] > summary")].map((each) => each.textContent);
  function folded(each) {
    const card = section(each);
    card.querySelector("h2").remove();
    return h("details.card", { open: wasOpen.includes(each.title) }, h("summary", each.title), [...card.children]);
  }
  redraw(tables, test.sections, () => (appendixA ? [section(appendixA), others.map(folded)] : others.map(section)));
}

async function drawOpened() {
  const key = opened();
  redraw(tabs, [key, test.doubts], () => Object.entries(SECTIONS).map(tab));
  for (const [each, { body }] of Object.entries(SECTIONS)) body.hidden = each !== key;
  await SECTIONS[key].draw();
}

async function show() {
  test = await get(route`tests/${test?.test ?? context.subject}/review`);
  const { problem, state } = test;
  if (!head.isConnected) fill(main, head, age, alerts, tabs, Object.values(SECTIONS).map((each) => each.body));
  redraw(head, { name: test.test, sample: test.sample, frame: test.frame, state }, title);
  fill(age, state === "running" && h("p.small.muted", `Results so far, as of ${when(Date.now())}.`));
  redraw(alerts, problem, () => problem && notice(problem, "bad"));
  await drawOpened();
}

async function follow() {
  const tabsTop = main.offsetTop + head.offsetHeight;
  if (scrollY > tabsTop) scrollTo({ top: tabsTop });
  await drawOpened().catch((error) => toast(error.message, "bad"));
}

async function keepFresh() {
  if (test.state !== "running" || document.hidden) return;
  await show().catch((error) => {
    if (!age.querySelector(".notice")) age.append(notice(`${error.message} These results are old.`, "bad"));
  });
}

fill(main, h("p.empty", "Calculating…"));
start(async () => {
  addEventListener("hashchange", () => test && follow());
  await show();
  setInterval(keepFresh, REFRESH_MS);
  document.addEventListener("visibilitychange", keepFresh);
});
