// @ts-check
// The e–log p curve: an engineer's choices of C_c and the preconsolidation pressure, from first try to saving.
import { post, route } from "../api.js";
import { ask } from "../ask.js";
import { button, context, fill, h, list, may, notice, redraw, stat, toast } from "../dom.js";
import { stress, stressUnit, when } from "../format.js";
import { field, read, WHY } from "../forms.js";
import { subscripted } from "../plot.js";
import { curvePlot } from "./review-curve-plot.js";

/** @typedef {{text: string, value: number | null}} Cell */
/** @typedef {{cc: Cell, pressure: Cell, ocr: Cell}} Values */
/** @typedef {{construction: string, name: string, pressure: Cell, absent: string | null}} Construction */
/** @typedef {import("./review-curve-plot.js").Places & {construction?: string | null, preconsolidation_kpa?: number | null}} Choices */
/**
 * @typedef {import("./review-curve-plot.js").Drawn & {values: Values, automatic: Values, constructions: Construction[],
 *   preconsolidation_by: string | null, unused: string[], warnings: string[]}} Curve
 */
/** @typedef {{text: string, who: string, why: string, utc: string}} Credit */
/** @typedef {Curve & {choices: Choices, credits: Credit[], is_chosen: boolean, has_changed: boolean}} SavedCurve */

const HINT = "Drag the red handles to choose the loads of the virgin line. Drag the green one to move the point of greatest curvature.";
const BEND = { key: "greatest_curvature_kpa", label: `Greatest curvature at, ${stressUnit}`, kind: "number" };
const OWN = { key: "preconsolidation_kpa", label: `Your own value, ${stressUnit}`, kind: "number" };

/** @param {Choices} choices */
const tidy = (choices) => Object.fromEntries(Object.entries(choices).filter(([, value]) => value != null).sort());

/** @param {Values} values */
export const valuesInWords = ({ cc, pressure }) =>
  `C_c ${cc.text}, and ${pressure.value === null ? "no σ′p" : `σ′p ${pressure.text} ${stressUnit}`}`;

/** @param {Credit} credit */
export const creditWords = ({ text, who, why, utc }) =>
  h("", h("b", `Chosen by ${who}, ${when(utc)}: `), why, h("p.small", subscripted(text[0].toUpperCase() + text.slice(1))));

/** @param {() => Promise<void>} onSaved */
export function curveReview(onSaved) {
  let test = "";
  /** @type {SavedCurve} As it stands. */
  let saved;
  /** @type {Choices} Those on the screen. */
  let draft;
  /** @type {Curve} What they give. */
  let shown;
  /** @type {string | null} */
  let problem = null;
  let isAsking = false;

  const canChoose = may("engineer");
  const plot = curvePlot(canChoose ? change : null);
  const [standing, pressures, warnings, trouble] = [h(".stack"), h(".pressures"), h(".stack"), h(".stack")];
  const ends = ["from", "to"].map((_, end) => h("select", { onchange: () => pickEnd(end) }));
  const endField = (/** @type {string} */ word, /** @type {number} */ end) =>
    h("label.field", h("span", `Virgin line ${word}, ${stressUnit}`), ends[end]);
  const [bendForm, ownForm] = [BEND, OWN].map(numberForm);
  const controls = h(
    "section.card",
    { "aria-label": "Choices on the curve" },
    canChoose && [h("p.small.muted", HINT), h(".pair", ["from", "to"].map(endField)), bendForm],
    h("fieldset", h("legend", "Preconsolidation pressure"), pressures, canChoose && ownForm),
    warnings,
  );
  const comparison = h(".row.comparison", { "aria-live": "polite" });
  const saveButton = button("Save…", () => store("Save the choices on the curve", "Save", draft), "primary");
  const discardButton = button("Discard", () => change(saved.choices, true));
  const bar = h(".card.unsaved", trouble, h(".row.spread", comparison, h(".row", discardButton, saveButton)));
  const element = h(".stack", standing, h(".curve-review", plot.card, controls), bar);

  const isUnsaved = () => Boolean(saved) && JSON.stringify(draft) !== JSON.stringify(tidy(saved.choices));
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());

  /**
   * A pressure in the laboratory's unit. It is tried as it is typed, and an empty box is automatic.
   * @param {typeof OWN} spec
   */
  function numberForm(spec) {
    const form = h("form", { onsubmit: (/** @type {Event} */ event) => event.preventDefault() }, field(spec));
    form.addEventListener("input", () => {
      delete form.dataset.kpa;
      try {
        const typed = Object.values(read(form, [spec]))[0];
        const kpa = typed === undefined ? null : Number(typed) / context.units.stress.factor;
        form.dataset.kpa = String(kpa);
        change({ [spec.key]: kpa, ...(spec === OWN && { construction: null }) });
      } catch (error) {
        problem = /** @type {Error} */ (error).message;
        drawBar();
      }
    });
    return form;
  }

  /**
   * An end that passes the other one takes it along.
   * @param {number} end
   */
  function pickEnd(end) {
    const places = ends.map((select) => select.selectedIndex + Number(select === ends[1]));
    if (places[0] >= places[1]) places[1 - end] = places[end] + (end ? -1 : 1);
    change({ virgin_line_kpa: places.map((place) => shown.loads[place].stress_kpa) });
  }

  /**
   * One preview is asked for at a time, so a quick drag never builds up a queue.
   * @param {Choices} choices
   */
  async function change(choices, isWhole = false) {
    draft = tidy(isWhole ? choices : { ...draft, ...choices });
    problem = null;
    if (!isUnsaved()) shown = saved;
    else if (!isAsking) {
      const asked = draft;
      isAsking = true;
      drawBar();
      const answer = await post(route`tests/${test}/curve/preview`, asked).catch((error) => error);
      isAsking = false;
      if (!(answer instanceof Error)) shown = isUnsaved() ? answer : saved;
      if (asked !== draft) change({});
      else if (answer instanceof Error) problem = answer.message;
      else if (answer.unused.length) problem ??= `That cannot be chosen: ${answer.unused.join("; ")}.`;
    }
    await draw();
  }

  /**
   * @param {string} title
   * @param {string} verb
   * @param {Choices} choices
   */
  async function store(title, verb, choices) {
    const automatic = `The automatic values are ${valuesInWords(saved.automatic)}.`;
    const text = Object.keys(choices).length
      ? `The results will be ${valuesInWords(shown.values)}. ${automatic} The report will give your name and reason.`
      : `${automatic} The history keeps the choices.`;
    const submit = (/** @type {{why: string}} */ { why }) =>
      post(route`tests/${test}/curve`, { ...choices, automatic: true, why });
    if (!(await ask({ title, text: subscripted(text), verb, fields: [WHY], submit }))) return;
    draft = tidy(saved.choices); // it is no longer a draft to be kept
    await onSaved().catch((error) => toast(`${error.message} Reload the page.`, "bad"));
  }

  function standingChoices() {
    if (!saved.is_chosen) return null;
    const needsConfirming = saved.has_changed || saved.unused.length > 0;
    const confirm = () => store("Confirm the choices on the curve", "Confirm", draft);
    const drop = () => store("Return the curve to automatic", "Return to automatic", {});
    const words = h(
      ".stack.tight",
      saved.credits.map(creditWords),
      h("p.small", subscripted(`Automatic: ${valuesInWords(saved.automatic)}`)),
      needsConfirming && h("b", "The curve has changed since the choices were made. Check them."),
    );
    const buttons = h(".row", needsConfirming && saved.credits.length > 0 && button("Confirm…", confirm), button("Return to automatic", drop));
    return h(`.notice.${needsConfirming ? "warn" : "info"}.row.spread`, words, canChoose && buttons);
  }

  /** @param {Construction} each */
  function pressureOption({ construction, name, pressure, absent }) {
    const isUsual = construction === "casagrande" && saved.choices.construction !== construction;
    const onchange = () => change({ construction: isUsual ? null : construction, preconsolidation_kpa: null });
    const radio = h("input", { type: "radio", name: "construction", value: construction, onchange });
    radio.disabled = !canChoose || pressure.value === null;
    const value = pressure.value === null ? h("small.muted", absent) : h("b", `${pressure.text} ${stressUnit}`);
    return h("label.pressure", radio, h("span", name), value);
  }

  function drawBar() {
    bar.hidden = !isUnsaved() && !problem;
    bar.setAttribute("aria-busy", isAsking);
    saveButton.disabled = isAsking || Boolean(problem);
    const caused = shown.warnings.filter((each) => !saved.warnings.includes(each));
    fill(trouble, problem ? notice(problem, "bad") : caused.length > 0 && notice(subscripted(caused[0]), "warn"));
    const [now, { automatic }] = [problem ? null : shown.values, saved];
    fill(
      comparison,
      stat(subscripted("Unsaved C_c"), now?.cc.text),
      stat("Unsaved σ′p", now?.pressure.value == null ? null : now.pressure.text, stressUnit),
      h("p.small.muted", subscripted(`Automatic: ${valuesInWords(automatic)}`)),
    );
  }

  /**
   * What a person is typing stays as it is, for as long as it means this pressure.
   * @param {HTMLFormElement} form
   * @param {number | null | undefined} kpa
   */
  function fillBox(form, kpa) {
    const box = /** @type {HTMLInputElement} */ (form.elements[0]);
    if (form.dataset.kpa !== String(kpa ?? null)) box.value = stress(kpa) ?? "";
    form.dataset.kpa = String(kpa ?? null);
    return box;
  }

  async function draw() {
    drawBar();
    redraw(standing, [saved.credits, saved.is_chosen, saved.has_changed, saved.unused, saved.automatic], standingChoices);
    redraw(pressures, shown.constructions, () => shown.constructions.map(pressureOption));
    const by = draft.preconsolidation_kpa == null && (draft.construction ?? shown.preconsolidation_by);
    for (const radio of pressures.querySelectorAll("input")) radio.checked = radio.value === by;
    redraw(warnings, shown.warnings, () => shown.warnings.length > 0 && h(".small", list(shown.warnings.map(subscripted))));
    fillBox(ownForm, draft.preconsolidation_kpa);
    const automaticBend = shown.greatest_curvature ? `Automatic: ${stress(shown.greatest_curvature.stress_kpa)}` : "";
    fillBox(bendForm, draft.greatest_curvature_kpa).placeholder = automaticBend;
    const presented = plot.present(shown, draft);
    const loads = shown.loads.map((each) => each.stress_kpa);
    ends.forEach((select, end) => {
      const options = end ? loads.slice(1) : loads.slice(0, -1);
      redraw(select, options, () => options.map((kpa) => h("option", stress(kpa))));
      select.selectedIndex = options.indexOf(plot.span()[end]);
    });
    await presented;
  }

  /**
   * @param {string} name The test's.
   * @param {SavedCurve} latest
   */
  function show(name, latest) {
    const kept = isUnsaved() ? draft : latest.choices;
    [test, saved, shown] = [name, latest, shown ?? latest];
    return change(kept, true);
  }

  return { element, show, isUnsaved };
}
