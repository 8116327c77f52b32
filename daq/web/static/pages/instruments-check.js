// @ts-check
// Checking an instrument against its own display.
import { get, post } from "../api.js";
import { ask } from "../ask.js";
import { badge, button, h, may, notice } from "../dom.js";

/** @typedef {{name: string, state: "none" | "agrees" | "disagrees" | "outdated", text: string}} DisplayState */

const BADGES = {
  none: ["Not checked", "warn"],
  agrees: ["Agrees", "good"],
  disagrees: ["Does not agree", "bad"],
  outdated: ["Check again", "warn"],
};

/** @param {string} name */
export async function checkDisplay(name) {
  const path = `display-checks/${encodeURIComponent(name)}`;
  // The person must read the display, and not copy what soildaq shows.
  document.body.classList.add("checking");
  try {
    const needsKey = (await get(path)).needs_key_press;
    const then = needsKey ? " Press “Check”, and then the instrument's print or data key." : "";
    await ask({
      title: `Check ${name} against its display`,
      text: `Move it or load it, well away from zero, and let it come to rest.${then}`,
      fields: [{ key: "shows", label: "What does the display show?", required: true, hint: "The number and its unit." }],
      verb: "Check",
      submit: async (/** @type {object} */ values) => {
        const answer = await post(path, values);
        return answer.check.agrees ? answer : {}; // the card shows a disagreement, and keeps showing it
      },
    });
  } finally {
    document.body.classList.remove("checking");
  }
}

/** @param {DisplayState} display */
export function displayCheck({ name, state, text }) {
  const [label, tone] = BADGES[state];
  return [
    h(".row.spread", h("b", "Display"), badge(label, tone)),
    state === "disagrees" ? notice(text, "bad") : state !== "none" && h("p.small.muted", text),
    may("technician") && button("Check against the display", () => checkDisplay(name)),
  ];
}
