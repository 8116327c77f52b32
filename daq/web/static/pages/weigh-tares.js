// @ts-check
// Adding a tin, changing its tare, and correcting the sheets that took a wrong one.
import { get, post } from "../api.js";
import { WHY, ask } from "../ask.js";
import { button, h, toast } from "../dom.js";
import { sampleLabel } from "../sample-labels.js";
import { testLink, when } from "../format.js";
import { choose } from "./weigh-question.js";

/**
 * @typedef {{test: string, sample: string, title: string, state: string}} Sheet
 * @typedef {{tare_g: number | null, who: string, why: string | null, utc: string, sheets: Sheet[]}} Tare
 * @typedef {{tin: string, tare_g: number | null, tares: Tare[]}} History
 */

const TARE = { key: "tare_g", label: "Empty mass, g", kind: "number", required: true };

/** @type {(code: string) => Promise<History>} */
const historyOf = (code) => get(`tin?${new URLSearchParams({ code })}`);

/** @param {{code: string, tare_g: number}} values */
async function add(values) {
  const answer = await post("tins/add", values);
  if (!answer.question) return answer;
  const replies = { right: "It is right", again: "Type it again" };
  const reply = await choose(`Tin ${values.code}: ${values.tare_g} g?`, answer.question.text, replies);
  if (reply !== "right") throw new Error("Nothing was stored. Check the mass.");
  return post("tins/add", { ...values, confirmed: true });
}

export const addTin = () =>
  ask({ title: "Type a tin's tare", fields: [{ key: "code", label: "Tin", required: true }, TARE], submit: add });

/**
 * The tares, newest first, that are not the present one but still stand on an open sheet.
 * @param {History} history
 */
const outdated = ({ tare_g, tares }) =>
  tares
    .map((tare) => ({ ...tare, sheets: tare.sheets.filter(({ state }) => state === "open") }))
    .filter((tare) => tare.tare_g !== tare_g && tare.sheets.length > 0)
    .reverse();

/**
 * Ask whether an earlier tare was wrong, and correct the sheets that are ticked.
 * @param {string} code
 * @param {{wrong_g?: number | null, why?: string}} [known] wrong_g is by default the latest that sheets hold.
 */
export async function offerCorrection(code, { wrong_g, why } = {}) {
  const history = await historyOf(code);
  const wrong = outdated(history).find(({ tare_g }) => wrong_g === undefined || tare_g === wrong_g);
  if (!wrong) return toast(`No open sheet holds an earlier tare of tin ${code}.`);
  const ticks = wrong.sheets.map(({ test, sample, title }) => ({
    key: test, label: `${test} · ${sampleLabel(sample)} · ${title}`, kind: "flag", value: true,
  }));
  /** @param {Record<string, unknown>} values */
  const submit = (values) => {
    const tests = ticks.map(({ key }) => key).filter((test) => values[test]);
    if (!tests.length) throw new Error("Tick at least one sheet, or cancel.");
    return post("tins/correct", { code, tests, tare_g: values.tare_g ?? history.tare_g, why: values.why });
  };
  const change = history.tare_g === null ? "" : ` to ${history.tare_g} g`;
  return ask({
    title: `Was ${wrong.tare_g} g wrong for tin ${code}?`,
    text:
      `These sheets took that tare. If it was wrong, correct them${change}. ` +
      "If the tin itself has changed since, cancel: the sheets are right as they are.",
    fields: [...ticks, ...(history.tare_g === null ? [TARE] : []), { ...WHY, value: why }],
    verb: "Correct these sheets",
    submit,
  });
}

/**
 * @param {History} history
 * @param {(wrong_g: number | null) => void} correct
 */
function historyList(history, correct) {
  const correctable = outdated(history).map(({ tare_g }) => tare_g);
  /** @param {Tare} tare */
  const entry = ({ tare_g, who, why, utc, sheets }) => {
    const links = sheets.map(({ test }) => [" ", h("a", { href: testLink(test) }, test)]);
    return h(
      "",
      h("b", tare_g === null ? "No tare" : `${tare_g} g`),
      h(".small", [who, when(utc), why].filter(Boolean).join(" · ")),
      sheets.length > 0 &&
        h(".row.spread", h("span", "Used on", links), correctable.includes(tare_g) && button("Correct", () => correct(tare_g))),
    );
  };
  return h(".stack", history.tares.map(entry).reverse());
}

/** @param {{tin: string, tare_g: number | null}} tin */
export async function changeTare({ tin, tare_g }) {
  // A tin that is on a sheet but has never had a tare has no history.
  const history = tare_g === null ? null : await historyOf(tin);
  /** @type {{why?: string} | null} Set if sheets still hold the earlier tare. */
  let change = null;
  /** @param {{tare_g: number, why?: string}} values */
  const submit = async (values) => {
    if (!history) return add({ ...values, code: tin });
    const answer = await post("tins", { ...values, code: tin });
    if (!answer.outdated_tin) return answer;
    change = { why: values.why };
    return {}; // the next dialog says the rest
  };
  /** @param {number | null} wrong_g */
  const correct = (wrong_g) => {
    document.querySelector("dialog")?.close();
    offerCorrection(tin, { wrong_g });
  };
  await ask({
    title: `Tin ${tin}`,
    text: history && historyList(history, correct),
    fields: history ? [{ ...TARE, value: tare_g }, WHY] : [TARE],
    submit,
  });
  if (change) await offerCorrection(tin, change);
}
