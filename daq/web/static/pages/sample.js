import { act, get, start } from "../api.js";
import { button, card, context, fill, h, heading, list, main, may, notice, showDialog } from "../dom.js";
import { testLink } from "../format.js";
import { showFigures } from "../plot.js";
import { reportButtons } from "../reports.js";
import { section } from "../sections.js";
import { propertiesCard, remarkBadges, repeatsCard } from "./sample-results.js";
import { controls, detailsCard, joined, query, testItem, warningsCard } from "./samples-parts.js";
import { importConsolidation } from "./samples-upload.js";

const code = context.subject ?? "";
const reports = reportButtons({ sample: code });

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
    "Class by IS 1498",
    null,
    symbol ? h(".verdict", h("b", symbol), h("span", name)) : [h("p.muted", "Not yet classified."), open],
    remarkBadges(remarks),
    error && notice(error, "bad"),
    missing.length > 0 && [h("h3", "Still needed"), list(missing)],
  );
}

function testsCard(tests, kinds) {
  const importing = may("technician") && button("Import consolidation", () => importConsolidation(code));
  const items = tests.map((each) => testItem(each, kinds));
  return card("Tests", importing, tests.length ? h(".items", items) : h("p.empty", "No tests yet."));
}

async function show() {
  const [sample, { kinds }] = await Promise.all([get(query("sample", { code })), get("sheet-kinds")]);
  const opening = button("New sheet", () => chooseSheet(kinds, sample.tests), "primary");
  const [decision, ...further] = sample.sections.filter(({ title }) => title !== "Not yet classified");
  const figures = h(".stack");
  document.title = `Sample ${code}`;
  fill(
    main,
    heading(`Sample ${code}`, sample.description, reports, controls("open a sheet", opening)),
    warningsCard(sample.warnings),
    h(
      ".columns",
      h(
        ".stack",
        classCard(sample.classification, sample.symbol_remarks),
        repeatsCard(sample.sheets, () => start(show)),
        testsCard(sample.tests, kinds),
      ),
      h(".stack", figures, detailsCard("sample", sample, () => start(show))),
    ),
    h(".columns", propertiesCard(sample.results), decision && section(decision)),
    further.length > 0 &&
      h("details", h("summary", "What to expect of this soil"), h(".stack", further.map(section))),
  );
  await showFigures(figures, sample.figures);
}

start(show);
