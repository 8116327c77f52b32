import { get, start } from "../api.js";
import { badge, button, card, context, fill, h, heading, main, table } from "../dom.js";
import { sampleLink } from "../format.js";
import { reportButtons } from "../reports.js";
import { RESULT_COLUMNS, remarkBadges, resultCells } from "./sample-results.js";
import { add, controls, depth, detailsCard, joined, query } from "./samples-parts.js";

const code = context.subject ?? "";
const reports = reportButtons({ project: code });

/** The properties that any of the samples has. */
const propertyColumns = (samples) =>
  samples[0].key_properties
    .map((_, index) => ({ index, found: samples.map((each) => each.key_properties[index]).find(({ text }) => text) }))
    .filter(({ found }) => found);

const propertyCell = ({ text, condition, remarks }) => [
  text ?? "–",
  condition && h("p.small.muted", condition),
  remarkBadges(remarks),
];

/** Compaction, shrinkage and the like, each under its condition. */
function otherResultsCard(samples) {
  const rows = samples.flatMap(({ sample, other_results }) =>
    other_results.map((result) => [h("a", { href: sampleLink(sample) }, sample), ...resultCells(result)]),
  );
  return rows.length > 0 && card("Other results", null, h(".other", table(["Sample", ...RESULT_COLUMNS], rows)));
}

function samplesTable(samples, columns) {
  const row = (each) => [
    depth(each.depth_m) ?? "–",
    h("a", { href: sampleLink(each.sample) }, each.sample),
    [each.symbol ? badge(each.symbol, "info") : "–", " ", warningMark(each.warnings.length), remarkBadges(each.symbol_remarks)],
    ...columns.map(({ index }) => propertyCell(each.key_properties[index])),
  ];
  const properties = columns.map(({ found }) => ({ heading: found.label, unit: found.unit, numeric: true }));
  return table([{ heading: "Depth", unit: "m" }, "Sample", "Class", ...properties], samples.map(row));
}

const warningMark = (count) => count > 0 && badge(`${count} warning${count > 1 ? "s" : ""}`, "warn");

function locationCards(samples) {
  const columns = propertyColumns(samples);
  return [...new Set(samples.map((each) => each.location))].map((location) => {
    const own = samples.filter((each) => each.location === location);
    return card(location ?? "No borehole or pit given", null, samplesTable(own, columns));
  });
}

async function show(earlier = []) {
  const project = await get(query("project", { code, offset: earlier.length }));
  const samples = [...earlier, ...project.samples];
  const count = project.sample_count;
  const adding = button("Add a sample", () => add("sample", { project: code }), "primary");
  document.title = `Project ${code}`;
  fill(
    main,
    heading(joined(code, project.name), `${count} sample${count === 1 ? "" : "s"}`, reports, controls("edit", adding)),
    detailsCard("project", project, () => start(show)),
    count ? locationCards(samples) : h("p.card.empty", "This project has no samples yet."),
    otherResultsCard(samples),
    samples.length < count && button(`Show more (${count - samples.length})`, () => start(() => show(samples))),
  );
}

start(show);
