import { act, get, start } from "../api.js";
import { button, card, context, fill, h, heading, list, main, may, notice, showDialog, toast } from "../dom.js";
import { ask } from "../forms.js";
import { projectLink, sampleLink, testLink, when } from "../format.js";
import { showFigures } from "../plot.js";
import { reportButtons } from "../reports.js";
import { sampleLabel } from "../sample-labels.js";
import { askToSchedule, askToTakeOff, dueText, startScheduled } from "../schedule.js";
import { section } from "../sections.js";
import { stateBadge } from "../work-state.js";
import { loggedCard, propertiesCard, remarkBadges, repeatsCard } from "./sample-results.js";
import { controls, detailsCard, joined, query, testItem, warningsCard } from "./samples-parts.js";
import { importConsolidation } from "./samples-upload.js";

let code = context.subject ?? "";
let reports;

function chooseSheet(kinds, tests) {
  async function open(kind) {
    choices.inert = true; // a second tap would open a second sheet
    const opened = await act("sheets", { kind, sample: code });
    dialog.close();
    if (opened) location.href = testLink(opened.test);
  }
  function choice({ kind, title, standard }) {
    const earlier = tests.find((each) => each.kind === kind && each.state === "open");
    const words = joined(standard, earlier && `already has ${earlier.test}`);
    return button([title, h("small.muted", words)], () => open(kind));
  }
  const choices = h(".choices", kinds.map(choice));
  const cancel = button("Cancel", () => dialog.close());
  const dialog = showDialog("New sheet", h("h2", `New sheet for ${code}`), choices, cancel);
}

function classCard({ symbol, name, missing, error, could_be }, remarks) {
  const open = could_be?.length > 0 && h("p.muted", `It could still be ${could_be.join(", ")}.`);
  return card(
    "Class by IS 1498:1970",
    null,
    symbol ? h(".verdict", h("b", symbol), h("span", name)) : [h("p.muted", "Not yet classified."), open],
    remarkBadges(remarks),
    error && notice(error, "bad"),
    missing.length > 0 && [h("h3", "Still needed"), list(missing)],
  );
}

const thenRefresh = async (asking) => (await asking) && start(show);

function scheduledItem(scheduled) {
  const { kind, title, is_repeat, why, href } = scheduled;
  const name = h("span", h("b", is_repeat ? `${title}, repeat ` : `${title} `), stateBadge("scheduled"));
  const takeOff = () => thenRefresh(askToTakeOff([scheduled], [{ sample: code }], { kinds: [kind] }));
  const actions = [button("Take off", takeOff), h("a.button.primary", { href, "aria-label": `Start ${title}` }, "Start")];
  return h(".item", h("", name, dueText(scheduled), why && h("span.small", why)), may("technician") && h(".row", actions));
}

function testsCard(tests, { kinds, scheduled, taken_off }) {
  const actions = may("technician") && [
    button("Schedule tests", () => thenRefresh(askToSchedule(kinds, [{ sample: code }]))),
    button("Import consolidation", () => importConsolidation(code)),
  ];
  const items = [...scheduled.map(scheduledItem), ...tests.map((each) => testItem(each, kinds))];
  const takenOff = taken_off.map(({ title, who, utc, why }) =>
    h("p.small.muted", `${title} was taken off the schedule by ${who}, ${when(utc)}: ${why}`),
  );
  return card("Tests", h(".row", actions), items.length ? h(".items", items) : h("p.empty", "No tests yet."), takenOff);
}

/** Results that take a moment to calculate, so the rest of the page does not wait for them. */
async function showLogged(element) {
  fill(element, h("p.card.empty", "Calculating…"));
  try {
    fill(element, (await get(query("sample/results", { code }))).logged_results.map(loggedCard));
  } catch (error) {
    fill(element, notice(error.message, "bad"));
  }
}

/** Resolves to whether to go on. A link from the Today list would otherwise pass the note by. */
async function showNote({ title, who, why }) {
  const text = h(".stack", `${who} left this note:`, notice(why, "info"));
  return Boolean(await ask({ title: `${title} of ${sampleLabel(code)}`, text, verb: "Start", submit: () => null }));
}

/** For a link that starts a scheduled test. Gives true if the browser is on its way there. */
async function followStartLink() {
  const wanted = new URLSearchParams(location.search).get("start");
  if (!wanted || !may("technician")) return false;
  const { kinds, scheduled } = await get(query("schedule", { sample: code }));
  history.replaceState(null, "", sampleLink(code));
  const kind = kinds.find((each) => each.kind === wanted);
  const waiting = scheduled.find((each) => each.kind === wanted);
  try {
    if (!kind || (kind.is_logged && !waiting)) throw new Error("That test is not waiting any more.");
    if (waiting?.why && !(await showNote(waiting))) return false;
    const page = await startScheduled(code, kind);
    if (!page) throw new Error("No frame is free. The test stays scheduled.");
    location.replace(page);
    return true;
  } catch (error) {
    toast(error.message, "warn");
    return false;
  }
}

async function show() {
  const asked = [query("sample", { code }), "sheet-kinds", query("schedule", { sample: code })];
  const [sample, { kinds }, schedule] = await Promise.all(asked.map(get));
  code = sample.sample;
  reports ??= reportButtons({ sample: code });
  const project = sample.project && h("a", { href: projectLink(sample.project) }, `Project ${sample.project}`);
  const subtitle = [project, project && sample.description && " · ", sample.description];
  const logged = h(".stack");
  const hasLogged = sample.tests.some(({ state }) => state === "finished");
  // Without a sheet there is nothing to classify, and saying so would hide what was tested.
  const classified = (sample.sheets.length > 0 || !hasLogged) && classCard(sample.classification, sample.symbol_remarks);
  const opening = button("New sheet", () => chooseSheet(kinds, sample.tests), "primary");
  const [decision, ...further] = sample.sections.filter(({ title }) => title !== "Not yet classified");
  const figures = h(".stack");
  document.title = `Sample ${sample.name}`;
  fill(
    main,
    heading(`Sample ${sample.name}`, subtitle, reports, controls("open a sheet", opening)),
    warningsCard(sample.warnings),
    h(
      ".columns",
      h(
        ".stack",
        classified,
        repeatsCard(sample.sheets, () => start(show)),
        testsCard(sample.tests, schedule),
      ),
      h(".stack", logged, figures, detailsCard("sample", sample, () => start(show))),
    ),
    h(".columns", propertiesCard(sample.results), decision && section(decision)),
    further.length > 0 &&
      h("details", h("summary", "What to expect of this soil"), h(".stack", further.map(section))),
  );
  await Promise.all([showFigures(figures, sample.figures), hasLogged && showLogged(logged)]);
}

start(async () => (await followStartLink()) || show());
