// A consolidation test's results, whether it is running, finished or imported.
import { get, route, signInLink, start } from "../api.js";
import { correctTest } from "../corrections.js";
import { badge, context, fill, h, heading, main, may, notice, redraw, stat } from "../dom.js";
import { frameLink, sampleLink, when } from "../format.js";
import { showFigures, subscripted } from "../plot.js";
import { reportButtons } from "../reports.js";
import { section } from "../sections.js";
import { editSpecimen } from "../specimen.js";
import { addNote, history, readings } from "./review-record.js";
import { stageReview } from "./review-stage.js";

const REFRESH_MS = 30000;
const TONES = { running: "info", finished: "good", abandoned: "bad" };

let test;
const [head, age, alerts, headline, tables] = [h(""), h(".stack"), h(".stack"), h(".stack"), h(".stack")];
const reports = reportButtons({ test: context.subject });
const figures = h(".columns.summary");
const events = history(() => test.test);
const appendixB = readings(() => test.test, () => stages.number());
const stages = stageReview({ onSaved: show, onPicked: appendixB.refresh });

function title({ name, sample, frame, state }) {
  const change = (dialog) => async () => (await dialog(test)) && show();
  const subtitle = [h("a", { href: sampleLink(sample) }, sample), " ", badge(state, TONES[state])];
  return heading(
    `Consolidation test ${name}`,
    subtitle,
    reports,
    state === "running" && frame && h("a.button", { href: frameLink(frame) }, `Frame ${frame}`),
    may("technician") && h("button", { onclick: change(() => editSpecimen(name, test.specimen)) }, "Specimen data"),
    may("technician") && h("button", { onclick: change(addNote) }, "Add a note"),
    may("technician") && h("button", { onclick: change(() => correctTest(name)) }, "Correct a mistake"),
    !context.person && h("a.button", { href: signInLink() }, "Sign in to review"),
  );
}

function results({ fields, missing }) {
  if (!fields.length && !missing.length) return null;
  return h(
    "section.card",
    { "aria-label": "Results" },
    fields.length > 0 && h(".stats", fields.map(({ label, cell, unit }) => stat(subscripted(label), cell.text, unit))),
    missing.length > 0 && notice(`Void ratios need: ${missing.join("; ")}.`, "info"),
  );
}

async function show() {
  test = await get(route`tests/${test?.test ?? context.subject}/review`);
  const { problem, sections, state } = test;
  // Appendix A is what an engineer looks for first; the rest keep the report's order.
  const appendixA = sections[test.appendix_a_index];
  const others = sections.filter((each) => !each.warning && each !== appendixA);
  if (!head.isConnected) fill(main, head, age, alerts, headline, stages.element, figures, tables, appendixB, events);
  redraw(head, { name: test.test, sample: test.sample, frame: test.frame, state }, title);
  fill(age, state === "running" && h("p.small.muted", `Results so far, as of ${when(Date.now())}.`));
  redraw(alerts, [problem, sections.filter((each) => each.warning).reverse()], ([, warnings]) => [
    problem && notice(problem, "bad"),
    warnings.map(section),
  ]);
  redraw(headline, { fields: test.headline, missing: test.missing }, results);
  redraw(tables, appendixA ? [appendixA, ...others] : others, (all) => all.map(section));
  appendixB.hidden = !test.stages.length;
  stages.element.hidden = Boolean(problem);
  events.refresh();
  await stages.show(test);
  await showFigures(figures, test.figures);
}

async function keepFresh() {
  if (test.state !== "running" || document.hidden) return;
  await show().catch((error) => {
    if (!age.querySelector(".notice")) age.append(notice(`${error.message} These results are old.`, "bad"));
  });
}

fill(main, h("p.empty", "Calculating…"));
start(async () => {
  await show();
  setInterval(keepFresh, REFRESH_MS);
  document.addEventListener("visibilitychange", keepFresh);
});
