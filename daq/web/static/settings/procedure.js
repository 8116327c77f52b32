// @ts-check
// The dialog that adds or changes a procedure.
import { context, h } from "../dom.js";
import { Boxes, formDialog, more, saveTable } from "./dialog.js";

/** @typedef {import("./dialog.js").Table} Table */

const OWN = "own";
const TIMES = [
  ["root-time", "For the square root of time, to 24 h"],
  ["log-time", "For the logarithm of time, to 24 h"],
  [OWN, "My own times"],
];
const UNITS = [
  ["stresses_kpa", "kPa"],
  ["stresses_kgf_cm2", "kgf/cm²"],
];
const ADVANCE = [
  ["time", "after its last reading time"],
  ["primary", "when primary consolidation is over"],
];

/** @param {Record<string, any>} values */
export const stressesText = ({ stresses_kpa: kpa, stresses_kgf_cm2: kgf }) =>
  kpa ? `${kpa.join(", ")} kPa` : `${kgf.join(", ")} kgf/cm²`;

/** Change a procedure; or add one, which may begin as a copy. @param {Table} [procedure] @param {Table} [copied] */
export function procedureDialog(procedure, copied) {
  const values = (procedure ?? copied)?.values ?? { times_min: "root-time", seating: true, advance: "time" };
  const isKgf = values.stresses_kgf_cm2 || (!values.stresses_kpa && context.units.stress.symbol !== "kPa");
  const unit = isKgf ? "stresses_kgf_cm2" : "stresses_kpa";
  const isOwn = Array.isArray(values.times_min);
  const boxes = new Boxes();
  const unconverted = h(".notice.warn", { hidden: true }, "The numbers are not converted. Type them in this unit.");
  const body = [
    !procedure && boxes.add({ key: "name", label: "Name", required: true }),
    boxes.add({ key: "unit", label: "Unit of the stresses", kind: "choice", choices: UNITS, value: unit, required: true }),
    unconverted,
    boxes.add({
      key: "stresses",
      label: "Stresses",
      kind: "numbers",
      rows: 2,
      value: values[unit],
      required: true,
      hint: "Every stage in order, with spaces between them. Include the unloading stages.",
    }),
    boxes.add({ key: "seating", label: "The first stage is the seating load", kind: "flag", value: values.seating }),
    boxes.add({ key: "sequence", label: "Reading times", kind: "choice", choices: TIMES, value: isOwn ? OWN : values.times_min, required: true }),
    boxes.add({
      key: "times_min",
      label: "Times (min)",
      kind: "numbers",
      rows: 2,
      value: isOwn ? values.times_min : null,
      required: true,
      hint: "With spaces between them. The last is the length of a stage.",
    }),
    more(
      "For automatic frames",
      boxes.add({ key: "advance", label: "A stage ends", kind: "choice", choices: ADVANCE, value: values.advance, required: true }),
      boxes.add({ key: "swell_hold", label: "The first stage finds the swelling pressure", kind: "flag", value: values.swell_hold }),
    ),
    procedure && h("p.small.muted", "A test that is running keeps the procedure with which it began."),
  ];
  const follow = () => boxes.show("times_min", boxes.control("sequence").value === OWN);
  boxes.control("sequence").addEventListener("change", follow);
  boxes.control("unit").addEventListener("change", () => {
    unconverted.hidden = !values[unit] || boxes.control("unit").value === unit;
  });
  follow();
  const save = async () => {
    const { unit: key, stresses, sequence, ...rest } = boxes.read();
    const filled = { stresses_kpa: null, stresses_kgf_cm2: null, [key]: stresses, times_min: sequence, ...rest };
    return saveTable("procedures", procedure, { ...copied?.values, ...filled });
  };
  return formDialog({ title: procedure ? `Procedure ${procedure.name}` : "Add a procedure", body, save });
}
