// What the instruments page and the calibration page both show.
import { badge, h, notice } from "../dom.js";
import { section } from "../sections.js";

export const day = (iso) =>
  new Date(`${iso}T12:00`).toLocaleDateString("en-GB", { day: "numeric", month: "short", year: "numeric" });

export function standingBadge({ state, calibration }) {
  const due = calibration && day(calibration.due);
  const looks = {
    none: ["None on record", ""],
    ok: [`Good until ${due}`, "good"],
    due_soon: [`Due on ${due}`, "warn"],
    overdue: [`Overdue since ${due}`, "bad"],
    failed: ["Failed", "bad"],
    rescaled: ["Scaling differs", "bad"],
  };
  return badge(...looks[state]);
}

function tone({ passed, passed_corrected: passedCorrected }) {
  if (passedCorrected === undefined) return "info";
  return passed ? "good" : passedCorrected ? "warn" : "bad";
}

/** The verdict and tables of a calibration, saved or not. */
export function findings(name, { verdict, result, sections, scaling_lines: lines }) {
  const scaling = h(
    "section.card",
    h("h2", "New scaling"),
    h("p", `Put this in the lab file under [instruments.${name}], in place of any such line.`),
    h("code.lines", lines.join("\n")),
  );
  const tables = sections.map((each) => section({ ...each, notes: each.notes.filter((note) => note !== verdict) }));
  return [verdict && notice(verdict, tone(result)), lines.length > 0 && scaling, tables];
}
