// @ts-check
// How far a test has come, as a badge. Badges that appear together share one request.
import { get } from "./api.js";
import { badge } from "./dom.js";

/** @typedef {"scheduled" | "in_progress" | "complete" | "issued" | "changed" | "abandoned"} WorkState */

/** @type {Record<WorkState, [text: string, tone: string]>} */
const STATES = {
  scheduled: ["Scheduled", ""],
  in_progress: ["In progress", "info"],
  complete: ["Complete", "good"],
  issued: ["Issued", "good"],
  changed: ["Changed since issue", "warn"],
  abandoned: ["Abandoned", ""],
};
const MOST_IN_A_REQUEST = 200;
const RENEW_MS = 3000;

/** @type {Map<string, WorkState>} So that a badge that is drawn again does not flicker. */
const known = new Map();
let isAsking = false;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/**
 * @param {HTMLElement} element
 * @param {WorkState} state
 */
function paint(element, state) {
  if (element.dataset.workState === state) return;
  const [text, tone] = STATES[state];
  element.className = `badge work-state ${tone}`;
  element.dataset.workState = state;
  element.textContent = state === "issued" ? `✓ ${text}` : text;
  element.hidden = false;
}

/** @param {WorkState} state */
export function stateBadge(state) {
  const element = /** @type {HTMLElement} */ (badge(""));
  paint(element, state);
  return element;
}

/**
 * It fills itself, and follows the test for as long as it is on the page.
 * @param {string} test Such as "T5".
 */
export function workBadge(test) {
  const element = /** @type {HTMLElement} */ (badge(""));
  const state = known.get(test);
  element.dataset.workOf = test;
  element.hidden = true;
  if (state) paint(element, state);
  else askAfter(0);
  return element;
}

/** @param {number} waitMs */
function askAfter(waitMs) {
  clearTimeout(timer);
  timer = setTimeout(ask, waitMs);
}

const badges = () => /** @type {HTMLElement[]} */ ([...document.querySelectorAll("[data-work-of]")]);
const testOf = (/** @type {HTMLElement} */ element) => element.dataset.workOf ?? "";

async function ask() {
  if (isAsking) return askAfter(100);
  askAfter(RENEW_MS);
  if (document.hidden) return;
  isAsking = true;
  const tests = [...new Set(badges().map(testOf))];
  while (tests.length) {
    const query = new URLSearchParams({ tests: tests.splice(0, MOST_IN_A_REQUEST).join() });
    // A failure leaves the badges as they are. The page's own requests say what is wrong.
    const answer = await get(`work-states?${query}`).catch(() => ({ work_states: {} }));
    for (const [test, state] of Object.entries(answer.work_states)) known.set(test, state);
    for (const element of badges()) {
      const state = known.get(testOf(element));
      if (state) paint(element, state);
    }
  }
  isAsking = false;
}
