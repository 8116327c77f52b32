// @ts-check
// Asking before a mistyped identifier makes a second sample or project.
import { get } from "./api.js";
import { button, h, showDialog } from "./dom.js";

/**
 * Resolves to the identifier to use: the one typed, or an existing one like it. Null means cancel.
 * @param {"sample" | "project"} kind
 * @param {string} code
 * @param {string} [replacing] The identifier of a sample that is being renamed.
 * @returns {Promise<string | null>}
 */
export async function confirmCode(kind, code, replacing = "") {
  /** @type {{like: string[]}} */
  const { like } = await get(`like-names?${new URLSearchParams({ kind, code, replacing })}`);
  if (like.length === 0) return code;
  return new Promise((resolve) => {
    /** @param {string | null} answer */
    const answerWith = (answer) => () => {
      resolve(answer);
      dialog.close();
    };
    const title = `Is ${code} a new ${kind}?`;
    const dialog = showDialog(
      title,
      h("h2", title),
      h("p", `There is already a ${kind} with a similar name.`),
      like.map((each) => button(`No, I mean ${each}`, answerWith(each), "primary")),
      button(`Yes, ${code} is new`, answerWith(code)),
      button("Cancel", answerWith(null)),
    );
    dialog.addEventListener("close", () => resolve(null));
  });
}

/** @param {string} code */
export const confirmSample = (code) => confirmCode("sample", code);
