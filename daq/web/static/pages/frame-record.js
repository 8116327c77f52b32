// A test's stages, latest readings and history.
import { badge, h, table } from "../dom.js";
import { duration, fixed, stress, stressUnit, when } from "../format.js";

const RECENT_EVENTS = 6;
const TONES = { late: "warn", missed: "bad" };

const isOff = ({ stress_kpa, planned_kpa }) => stress(stress_kpa) !== stress(planned_kpa);

export function stagesCard({ stages }) {
  const current = stages.findLast((each) => each.began_utc);
  const progress = (each) => (each === current ? badge("Now", "info") : each.began_utc && badge("Done", "good"));
  const row = (each) => [
    h("", each.seating ? `${each.stage} (seating) ` : `${each.stage} `, progress(each)),
    h("", stress(each.stress_kpa), isOff(each) && h(".small.muted", `planned ${stress(each.planned_kpa)}`)),
    each.began_utc ? when(each.began_utc) : h("span.muted", `To come, for ${duration(each.duration_min * 60).replace(" 00 min", "")}`),
  ];
  const columns = ["Stage", { heading: "Stress", unit: stressUnit, numeric: true }, "Began"];
  return [h("h2", "Stages"), table(columns, stages.map(row))];
}

export function readingsCard({ readings }) {
  const row = (each) => [
    String(each.stage),
    fixed(each.elapsed_min ?? each.planned_min, 2),
    fixed(each.dial_mm, 3) ?? "–",
    h(
      ".small.muted",
      each.status in TONES && [badge(each.status, TONES[each.status]), " "],
      [each.reason, ...each.remarks].filter(Boolean).join("; "),
    ),
  ];
  const columns = [
    "Stage",
    { heading: "Time", unit: "min", numeric: true },
    { heading: "Dial", unit: "mm", numeric: true },
    "Remarks",
  ];
  const rows = readings.map(row).reverse();
  return [h("h2", "Latest readings"), rows.length ? table(columns, rows) : h("p.empty", "None until the first load.")];
}

let showsEarlier = false;

export function historyCard(history) {
  const entry = ({ utc, who, text, why }) =>
    h("li", h("span.muted.small", when(utc), who && ` · ${who}`), h("p", text, why && h("i", ` (${why})`)));
  const entries = history.map(entry).reverse();
  const earlier = entries.splice(RECENT_EVENTS);
  const kept = { open: showsEarlier, ontoggle: (event) => (showsEarlier = event.target.open) };
  return [
    h("h2", "History"),
    h("ol", entries),
    earlier.length > 0 && h("details", kept, h("summary", `${earlier.length} earlier`), h("ol", earlier)),
  ];
}
