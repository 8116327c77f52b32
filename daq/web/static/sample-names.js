// @ts-check
// Asking before a mistyped identifier makes a second sample or project, and which sample is meant.
import { get } from "./api.js";
import { button, h, showDialog } from "./dom.js";

/** @typedef {[words: string | (string | Node)[], answer: string, style: string]} Choice */

/**
 * @param {string} title
 * @param {string} text
 * @param {Choice[]} choices
 * @returns {Promise<string | null>}
 */
function choose(title, text, choices) {
  return new Promise((resolve) => {
    /** @param {string | null} answer */
    const answerWith = (answer) => () => {
      resolve(answer);
      dialog.close();
    };
    const dialog = showDialog(
      title,
      // The heading takes the focus, so that a second press of Enter chooses nothing.
      h("h2", { tabindex: -1, autofocus: true }, title),
      h("p", text),
      choices.map(([words, answer, style]) => button(words, answerWith(answer), style)),
      button("Cancel", answerWith(null)),
    );
    dialog.addEventListener("close", () => resolve(null));
  });
}

/**
 * Resolves to the identifier to use: the one typed, or an existing one like it. Null means cancel.
 * @param {"sample" | "project"} kind
 * @param {string} code
 * @param {string} [replacing] The identifier of a sample that is being renamed.
 * @param {string} [project] The sample's project, if it is known.
 * @returns {Promise<string | null>}
 */
export async function confirmCode(kind, code, replacing = "", project = "") {
  /** @type {{like: string[], same_name: {sample: string, about: string}[]}} */
  const { like, same_name } = await get(`like-names?${new URLSearchParams({ kind, code, replacing, project })}`);
  if (same_name.length > 0) {
    /** @type {Choice[]} */
    const samples = same_name.map(({ sample, about }) => [[sample, h("small.muted", about)], sample, "two-lines"]);
    return choose(`Which ${code}?`, "Several projects have a sample of this name. Look at its label.", samples);
  }
  if (like.length === 0) return code;
  /** @type {Choice[]} */
  const others = like.map((each) => [`No, I mean ${each}`, each, "primary"]);
  const text = `There is already a ${kind} with a similar name.`;
  return choose(`Is ${code} a new ${kind}?`, text, [...others, [`Yes, ${code} is new`, code, ""]]);
}

/** @param {string} code */
export const confirmSample = (code) => confirmCode("sample", code);
