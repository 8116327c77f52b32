// @ts-check
// Dialogs that put a mistake right. Each resolves to the answer, or to null if it was closed.
import { act, get, post, route } from "./api.js";
import { WHY, ask } from "./ask.js";
import { button, context, fill, h, may, showDialog } from "./dom.js";
import { sampleLink, stress, stressUnit } from "./format.js";
import { sampleLabel } from "./sample-labels.js";
import { confirmCode, confirmSample } from "./sample-names.js";
import { testedFields } from "./tested.js";

/**
 * @typedef {object} Correctable
 * @property {string} test
 * @property {string} sample
 * @property {string | null} tested_on
 * @property {string | null} tested_by
 * @property {"rises" | "falls" | null} compression
 * @property {boolean} is_lever
 * @property {{stage: number, stress_kpa: number | null}[]} stages
 */

export const HUNG = {
  key: "hung_kg",
  label: "Weights on the hanger, kg",
  kind: "numbers",
  hint: "All of them, with spaces between, or their total.",
};

/** @type {(test: string) => Promise<Correctable>} */
const correctable = (test) => get(route`tests/${test}/correctable`);

/** @type {(test: string, body: object) => Promise<object>} */
const send = (test, body) => post(route`tests/${test}/correct`, body);

/**
 * @param {string} test
 * @param {number} [stage] By default, the latest.
 */
export async function correctStress(test, stage) {
  const { stages, is_lever } = await correctable(test);
  const choices = stages.map((each) => [
    String(each.stage),
    `${each.stage}: ${each.stress_kpa == null ? "no stress" : `${stress(each.stress_kpa)} ${stressUnit}`}`,
  ]);
  const value = String(stage ?? stages.at(-1)?.stage);
  const stressField = { key: "stress", label: `True stress, ${stressUnit}`, kind: "number", required: !is_lever };
  return ask({
    title: "Correct a stage's stress",
    text: is_lever ? "Give the weights that really hung in that stage, or the stress." : null,
    fields: [
      { key: "stage", label: "Stage", kind: "choice", choices, value, required: true },
      ...(is_lever ? [HUNG] : []),
      stressField,
      WHY,
    ],
    verb: "Correct",
    /** @param {{stage: string, stress?: number, hung_kg?: number[], why: string}} values */
    submit({ stress: typed, ...values }) {
      if (typed == null && !values.hung_kg) throw new Error("Give the weights or the stress.");
      return send(test, { ...values, stress_kpa: typed == null ? null : typed / context.units.stress.factor });
    },
  });
}

/** @param {string} test */
export async function correctDirection(test) {
  const { compression: now } = await correctable(test);
  const compression = now === "rises" ? "falls" : "rises";
  return ask({
    title: "The gauge reads the other way",
    text: `This test expects that the reading ${now} as the specimen compresses. Correct it only if the reading ${compression}.`,
    fields: [WHY],
    verb: `The reading ${compression}`,
    submit: (/** @type {object} */ values) => send(test, { ...values, compression }),
  });
}

/** @param {Correctable} test */
const correctSample = ({ test, sample }) =>
  ask({
    title: `Move ${test} to another sample`,
    text: `It now belongs to ${sampleLabel(sample)}. Its results will count for the other sample.`,
    fields: [{ key: "sample", label: "The right sample", required: true }, WHY],
    verb: "Move",
    /** @param {{sample: string, why: string}} values */
    async submit(values) {
      const code = await confirmSample(values.sample);
      if (code === null) throw new Error("Nothing was changed.");
      return send(test, { ...values, sample: code, name_checked: true });
    },
  });

/** @param {Correctable} test */
function stateTesting(test) {
  const isStated = Boolean(test.tested_on || test.tested_by);
  return ask({
    title: "Date of the test, and tester",
    text: "When the test itself was done, and who did it. Reports print these.",
    fields: [...testedFields(test), ...(isStated ? [{ ...WHY, required: false, hint: "Needed to change one." }] : [])],
    submit: (/** @type {object} */ values) => post(route`tests/${test.test}/tested`, values),
  });
}

/**
 * Asks what is wrong, then opens the dialog for that.
 * @param {string} name
 */
export async function correctTest(name) {
  const test = await correctable(name);
  /** @type {[boolean, string, () => Promise<unknown>][]} */
  const mistakes = [
    [test.stages.length > 0, "A stage's stress or weights", () => correctStress(name)],
    [test.compression !== null, "The gauge's direction", () => correctDirection(name)],
    [true, "The sample that it belongs to", () => correctSample(test)],
    [true, "The date of the test, or the tester", () => stateTesting(test)],
  ];
  return new Promise((resolve) => {
    /** @param {() => Promise<unknown>} next */
    const open = (next) => () => {
      resolve(next());
      dialog.close();
    };
    const dialog = showDialog(
      "Correct a mistake",
      h("h2", `What is wrong in ${name}?`),
      h("p.muted", "The original stays in the history, with your name and reason."),
      mistakes.filter(([applies]) => applies).map(([, text, next]) => button(text, open(next))),
      button("Cancel", () => dialog.close()),
    );
    dialog.addEventListener("close", () => resolve(null));
  });
}

/**
 * For a sheet that was typed at the bench. soildaq cannot tell it from one that was copied from paper.
 * @param {string} name
 * @param {string} day YYYY-MM-DD.
 */
function ownTestButton(name, day) {
  const words = new Date(`${day}T12:00`).toLocaleDateString("en-GB", { day: "numeric", month: "short" });
  const stated = { tested_on: day, tested_by: context.person?.name };
  return button(`I did this test on ${words}`, () => act(route`tests/${name}/tested`, stated));
}

/**
 * A line that says when a sheet was tested and by whom, or invites that for a paper sheet.
 * @param {string} name
 */
export function testingLine(name) {
  const element = h(".row");
  /** @type {unknown} */
  let drawn;
  /**
   * @param {number} statements How often its date or tester was stated.
   * @param {string | null} typedOn The day on which this person typed its values, if they did.
   */
  async function refresh(statements, typedOn) {
    const version = `${statements} ${typedOn}`;
    if (version === drawn) return;
    drawn = version;
    const test = await correctable(name).catch(() => (drawn = null)); // the next poll tries again
    if (!test || version !== drawn) return;
    const stated = [test.tested_on && `on ${test.tested_on}`, test.tested_by && `by ${test.tested_by}`].filter(Boolean);
    const invitation = stated.length ? "Change" : "From paper? Give its date and tester";
    fill(
      element,
      stated.length > 0 && h("span", `Tested ${stated.join(" ")}`),
      may("technician") && stated.length === 0 && typedOn && ownTestButton(name, typedOn),
      may("technician") && button(invitation, () => stateTesting(test)),
    );
  }
  return { element, refresh };
}

/** @param {string} code */
export async function renameSample(code) {
  let to = code;
  const renamed = await ask({
    title: `Rename sample ${code}`,
    text: "Its tests and reports go with it. The old identifier stays in their history.",
    fields: [
      { key: "to", label: "The right identifier", required: true, value: code },
      WHY,
      { key: "merge", label: "That sample exists already: join the two", kind: "flag" },
    ],
    verb: "Rename",
    /** @param {{to: string}} values */
    async submit(values) {
      const confirmed = await confirmCode("sample", values.to, code);
      if (confirmed === null) throw new Error("Nothing was changed.");
      to = confirmed;
      return post("samples/rename", { ...values, code, to, name_checked: true });
    },
  });
  if (renamed) location.href = sampleLink(renamed.sample ?? to);
}
