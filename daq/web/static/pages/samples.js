import { get, start } from "../api.js";
import { button, card, fill, h, heading, main, notice, redraw } from "../dom.js";
import { depthText, projectLink, sampleLink } from "../format.js";
import { reportButtons } from "../reports.js";
import { sampleLabel } from "../sample-labels.js";
import { importSamples } from "./samples-import.js";
import { add, controls, item, joined, query, testItem } from "./samples-parts.js";

const SHOWN = 20;
const PAUSE_MS = 150;

const ITEMS = {
  samples: ({ sample, project, location, description, ...depths }) => {
    const depth = depthText(depths);
    return item(sampleLink(sample), sampleLabel(sample), joined(project, location, depth && `${depth} m`, description));
  },
  projects: ({ project, name, client, site }) =>
    item(projectLink(project), joined(project, name), joined(client, site)),
};
const lists = { samples: h(".items"), projects: h(".items") };
const words = "Narrow down these lists";
const box = h("input.search", { type: "search", placeholder: words, "aria-label": words, maxlength: 200 });
let isSearching = false;

async function showList(kind, search) {
  const found = (await get(query(kind, { search, limit: SHOWN + 1 })))[kind];
  redraw(lists[kind], [found, search], () => [
    found.slice(0, SHOWN).map(ITEMS[kind]),
    !found.length && h("p.empty", search ? `No ${kind} match “${search}”.` : `No ${kind} yet.`),
    found.length > SHOWN && h("p.small.muted", `These are the latest ${SHOWN}. Type to narrow them down.`),
  ]);
}

/** One search at a time, so that quick typing builds no queue and no old answer comes last. */
async function search() {
  if (isSearching) return;
  isSearching = true;
  for (let asked; asked !== box.value.trim(); ) {
    asked = box.value.trim();
    history.replaceState(null, "", asked ? query("", { search: asked }) : location.pathname);
    for (const kind of Object.keys(lists)) {
      await showList(kind, asked).catch(({ message }) => redraw(lists[kind], message, () => notice(message, "bad")));
    }
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
  isSearching = false;
}

start(async () => {
  const recent = h(".items");
  const adding = (kind, style) => button(`Add a ${kind}`, () => add(kind), style);
  const many = h("a.button", { href: "/add-samples" }, "Add many samples");
  const reports = h("a.button", { href: "/reports" }, "Reports");
  const buttons = [button("Import samples", importSamples), many, adding("project"), adding("sample", "primary")];
  box.value = new URLSearchParams(location.search).get("search") ?? "";
  box.addEventListener("input", search);
  fill(
    main,
    h(".tools", heading("Samples", null, reports, reportButtons({}), controls("add samples", buttons))),
    box,
    h(
      ".columns",
      h(".stack", card("Samples", null, lists.samples)),
      h(".stack", card("Projects", null, lists.projects), card("Recent tests", null, recent)),
    ),
  );
  search();
  const [{ tests }, { kinds }] = await Promise.all([get("tests?last=10"), get("sheet-kinds")]);
  fill(recent, tests.length ? tests.map((each) => testItem(each, kinds, true)) : h("p.empty", "No tests yet."));
});
