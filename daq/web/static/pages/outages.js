// @ts-check
// The computer's outages, and the dialogs in which a person says how long each lasted.
import { get, post, start } from "../api.js";
import { button, card, fill, h, heading, main, may, notice } from "../dom.js";
import { testLink, when } from "../format.js";
import * as forms from "../forms.js";

const ask = /** @type {(dialog: object) => Promise<object | null>} */ (forms.ask);

/**
 * @typedef {object} Outage
 * @property {number} outage
 * @property {string} began_utc
 * @property {string} length_text
 * @property {string} basis
 * @property {string} basis_text
 * @property {string | null} doubt
 * @property {string | null} who
 * @property {string | null} why
 * @property {string[]} tests
 */
/** @typedef {{hours?: number, minutes?: number, why?: string}} Values */

/** @param {Outage} outage */
function reasonField(outage) {
  const isSettled = !outage.doubt && outage.basis !== "calendar";
  return { key: "why", label: isSettled ? "Reason for the change" : "How you know", required: isSettled };
}

/** @param {Values} values */
function offMinutes({ hours, minutes }) {
  if (hours === undefined && minutes === undefined) throw new Error("Fill in the hours or the minutes.");
  if ((hours ?? 0) < 0 || (minutes ?? 0) < 0) throw new Error("The hours and minutes cannot be negative.");
  return 60 * (hours ?? 0) + (minutes ?? 0);
}

/** @param {Outage} outage */
const sayLength = (outage) =>
  ask({
    title: "How long was the power off?",
    text: "If the power stayed on, give the time for which soildaq was stopped. You can correct this later.",
    fields: [
      { key: "hours", label: "Hours", kind: "number" },
      { key: "minutes", label: "Minutes", kind: "number" },
      reasonField(outage),
    ],
    submit: (/** @type {Values} */ values) =>
      post("outages", { outage: outage.outage, off_min: offMinutes(values), why: values.why }),
  });

/** @param {Outage} outage */
async function sayClockIsRight(outage) {
  const { clock_utc: clockUtc } = await get("outages");
  return ask({
    title: "Is the computer's clock right?",
    text:
      `It shows ${when(clockUtc)}. Compare the date and the time with your phone or watch. ` +
      `It must also have been right before the outage, which it puts at ${when(outage.began_utc)}.`,
    fields: [reasonField(outage)],
    verb: "It is right",
    submit: (/** @type {Values} */ { why }) => post("outages", { outage: outage.outage, clock_is_right: true, why }),
  });
}

/** @param {Outage} outage */
function outageCard(outage) {
  const source = [outage.basis_text, outage.who, outage.why].filter(Boolean).join(": ");
  const links = outage.tests.map((test) => [" ", h("a", { href: testLink(test) }, test)]);
  /** @param {(outage: Outage) => Promise<unknown>} answer */
  const answerWith = (answer) => () => start(() => answer(outage).then(show));
  return card(
    `Outage ${outage.outage}, from ${when(outage.began_utc)}`,
    null,
    outage.doubt && notice(`The computer restarted and ${outage.doubt}.`, "bad"),
    h("p", "It counts as ", h("b", outage.length_text), " in", links, "."),
    h("p.muted", `Timed by ${source}.`),
    may("technician")
      ? h(
          ".row",
          button("Say how long it was", answerWith(sayLength), outage.doubt ? "primary" : ""),
          button("The clock is right", answerWith(sayClockIsRight)),
        )
      : h("p.muted", "A technician who has signed in can say how long it was."),
  );
}

async function show() {
  /** @type {{clock_utc: string, outages: Outage[]}} */
  const { clock_utc: clockUtc, outages } = await get("outages");
  fill(
    main,
    heading("Outages", `The computer's clock showed ${when(clockUtc)} when this page was drawn.`),
    outages.map(outageCard),
    outages.length === 0 && h(".card.empty", "The computer has not restarted during any stage of a test."),
  );
}

start(show);
