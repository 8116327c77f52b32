// @ts-check
// Asking before a mistyped identifier makes a second sample or project.
import { get } from "./api.js";
import { button, h, showDialog } from "./dom.js";

/**
 * Resolves to the identifier to use: the one typed, or an existing one like it. Null means cancel.
 * @param {"sample" | "project"} kind
 * @param {string} code
 * @param {string} [replaced] The identifier that this one replaces, which it may well resemble.
 * @returns {Promise<string | null>}
 */
export async function confirmCode(kind, code, replaced) {
  /** @type {{like: string[]}} */
  const found = await get(`like-names?${new URLSearchParams({ kind, code })}`);
  const like = found.like.filter((each) => each !== replaced);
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
