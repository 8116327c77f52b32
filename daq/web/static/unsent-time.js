// @ts-check
// When a value was typed, as intervals from soildaq's own time. The phone's date is never used.
//
// Neither of the phone's clocks is enough alone: the steady one stops in sleep and starts again
// at a reload, and the calendar can be set. soildaq takes whichever agrees with its own.
import { request } from "./api.js";

/**
 * @typedef {{page: number, steadyMs: number, calendarMs: number}} Clocks
 * @typedef {{heardAtS: number, heard: Clocks, typed: Clocks}} Moment
 */

const ANSWER_MS = 4000;
const FIRST_ANSWER_MS = 30_000;
const PROMPT_MS = 1000;
const RENEW_MS = 20_000;
const PAGE = Math.random();

/** @returns {Clocks} */
const clocks = () => ({ page: PAGE, steadyMs: performance.now(), calendarMs: Date.now() });

let contact = { heardAtS: 0, heard: clocks() };

/** Notes soildaq's time. Gives whether there is contact. */
export async function hear(timeoutMs = ANSWER_MS) {
  const askedMs = performance.now();
  const answer = await request("GET", "time", undefined, timeoutMs).catch(() => null);
  const heard = clocks();
  const isBetter = !contact.heardAtS || heard.steadyMs - askedMs < PROMPT_MS;
  if (answer && isBetter) contact = { heardAtS: answer.at_s, heard };
  return Boolean(answer);
}

/** A page on which values are typed waits for this before it shows a box. */
export async function followLabTime() {
  while (!(await hear(FIRST_ANSWER_MS))) await new Promise((resolve) => setTimeout(resolve, PROMPT_MS));
  setInterval(() => hear(), RENEW_MS);
}

/** @returns {Moment} */
export const thisMoment = () => ({ ...contact, typed: clocks() });

/** @param {Moment} moment */
export function timing({ heardAtS, heard, typed }) {
  const now = clocks();
  const by = (/** @type {"steadyMs" | "calendarMs"} */ clock) => ({
    before_s: (typed[clock] - heard[clock]) / 1000,
    since_s: (now[clock] - typed[clock]) / 1000,
  });
  return { heard_at_s: heardAtS, clocks: [...(typed.page === PAGE ? [by("steadyMs")] : []), by("calendarMs")] };
}
