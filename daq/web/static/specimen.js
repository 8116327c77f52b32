// @ts-check
// A consolidation specimen's data in forms. The daemon says which boxes there are.
import { post, route } from "./api.js";
import { WHY, ask } from "./ask.js";

/**
 * @typedef {object} SpecimenBox
 * @property {string} key
 * @property {string} label
 * @property {string} unit
 * @property {string} kind
 * @property {string | number | boolean | null} value
 */
/** @typedef {Record<string, string | number | undefined>} Typed */

const YES_NO = [["true", "Yes"], ["false", "No"]];

/** @param {SpecimenBox} box */
export function specimenField({ key, label, unit, kind, value }) {
  const named = { key, label: unit ? `${label} (${unit})` : label };
  if (kind === "flag") return { ...named, kind: "choice", choices: YES_NO, value: String(value) };
  return { ...named, kind: kind === "text" ? "text" : "number", value };
}

/**
 * @param {SpecimenBox[]} boxes
 * @param {Typed} typed
 */
function changedValues(boxes, typed) {
  /** @type {Record<string, string | number | boolean>} */
  const changes = {};
  for (const { key, label, kind, value: old } of boxes) {
    const value = kind === "flag" && key in typed ? typed[key] === "true" : (typed[key] ?? null);
    if (value === old) continue;
    if (value === null) throw new Error(`“${label}” can be corrected, but not left empty.`);
    changes[key] = value;
  }
  return changes;
}

/**
 * Opens the dialog for a test's specimen.
 * @param {string} test
 * @param {SpecimenBox[]} boxes With their values as they are now.
 */
export const editSpecimen = (test, boxes) =>
  ask({
    title: `Specimen of ${test}`,
    fields: [...boxes.map(specimenField), { ...WHY, required: false, hint: "Needed to change a value." }],
    /** @param {Typed} typed */
    submit(typed) {
      const changes = changedValues(boxes, typed);
      if (Object.keys(changes).length === 0) return null;
      return post(route`tests/${test}/specimen`, { ...changes, why: typed.why });
    },
  });
