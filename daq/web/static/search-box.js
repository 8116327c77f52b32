// @ts-check
// The search box in every page's header. It shows hits while one types; Enter opens a page of them.
import { fill } from "./dom.js";

const PAUSE_MS = 200;
const SHOWN = 6;
const GIVE_BACK_MS = 10_000;

const form = /** @type {HTMLFormElement} */ (document.querySelector(".top form"));
const box = /** @type {HTMLInputElement} */ (form.querySelector("input"));
const panel = /** @type {HTMLElement} */ (form.querySelector(".hits"));
let isSearching = false;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let idle;

/** One search at a time, so that quick typing builds no queue and no old answer comes last. */
async function search() {
  if (isSearching) return;
  isSearching = true;
  try {
    const { hitsFor } = await import("./search.js");
    for (let asked; asked !== box.value.trim(); ) {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      asked = box.value.trim();
      fill(panel, asked ? await hitsFor(asked, SHOWN) : null);
    }
  } finally {
    isSearching = false;
  }
}

/** On a page that listens for a scanner or a balance's cable, the keys go back to it soon. */
function giveKeysBackLater() {
  clearTimeout(idle);
  idle = setTimeout(() => document.querySelector("form.scan") && box.blur(), GIVE_BACK_MS);
}

box.addEventListener("focus", () => {
  panel.hidden = false;
  giveKeysBackLater();
});
box.addEventListener("input", () => {
  panel.hidden = false;
  giveKeysBackLater();
  search();
});
// Such a page would otherwise take each key and click for its own box.
form.addEventListener("click", (event) => event.stopPropagation());
form.addEventListener("keydown", (event) => {
  event.stopPropagation();
  const stops = [box, ...panel.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    stops[stops.findIndex((each) => each === event.target) + step]?.focus();
  } else if (event.key === "Escape") {
    box.focus();
    panel.hidden = true;
  }
});
for (const elsewhere of ["click", "focusin"]) {
  addEventListener(elsewhere, (event) => (panel.hidden ||= !form.contains(/** @type {Node} */ (event.target))));
}
