// @ts-check
// Questions about a mass, each answered with one tap.
import { button, h, notice, showDialog } from "../dom.js";
import { when } from "../format.js";

/**
 * @typedef {{id: number, text: string, answers: {answer: string, label: string}[]}} Question
 * @typedef {{id: number, mass_g: number, text: string, utc: string}} Unanswered
 * @typedef {(question: number, answer: string) => unknown} Send
 */

/**
 * No answer is made to look like the usual one, since a habit would then choose it.
 * @param {Question} question
 * @param {Send} send
 */
export function questionCard({ id, text, answers }, send) {
  const buttons = answers.map(({ answer, label }) => button(label, () => send(id, answer)));
  return [notice(`Not stored yet. ${text}`, "warn"), h(".answers", buttons)];
}

/**
 * @param {Unanswered[]} masses
 * @param {Send} send
 */
export function unansweredNotices(masses, send) {
  return masses.map(({ id, mass_g, text, utc }) => {
    const lead = h("b", `${mass_g} g was questioned and not stored. `);
    const words = h("span", lead, `${text}, ${when(utc)}. Weigh it again, or type it on its sheet.`);
    return h(".notice.warn.row.spread", words, button("Dismiss", () => send(id, "drop")));
  });
}

/**
 * A dialog with one button for each reply.
 * @param {string} title
 * @param {string} text
 * @param {Record<string, string>} replies The label of each, by its key.
 * @returns {Promise<string | null>} The key of the reply, or null if the dialog was closed.
 */
export function choose(title, text, replies) {
  return new Promise((resolve) => {
    const buttons = Object.entries(replies).map(([key, label]) => button(label, () => dialog.close(key)));
    // The focus starts on the title, so that an Enter meant for the next box answers nothing.
    const heading = h("h2", { tabindex: -1, autofocus: true }, title);
    const dialog = /** @type {HTMLDialogElement} */ (showDialog(title, heading, notice(text, "warn"), h(".row", buttons)));
    dialog.addEventListener("close", () => resolve(dialog.returnValue || null));
  });
}
