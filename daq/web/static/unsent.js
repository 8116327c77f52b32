// @ts-check
// Sending typed values: at once if there is contact, and otherwise when it returns.
// Only observations come this way. An action whose moment matters is never sent later.
import { announce, request } from "./api.js";
import { context, may, toast } from "./dom.js";
import { offerCorrection } from "./pages/weigh-tares.js";
import { inSameRow, putQuestion } from "./unsent-questions.js";
import { amend, drop, findUnsent, put, unsent } from "./unsent-store.js";
import { hear, thisMoment, timing } from "./unsent-time.js";

/** @typedef {import("./unsent-store.js").Unsent} Unsent */

const RETRY_MS = 2000;
const SLOW_MS = 2500; // a value that is stored sooner is not marked, so the page does not jump
const ANSWER_MS = 45_000;
// No answer, not signed in, a proxy that has no answer, or an engine that is busy.
const WORTH_RETRYING = [0, 401, 502, 503, 504];

/** What the page that shows the values does about them. */
export const page = {
  /** @type {(value: Unsent) => Promise<unknown>} The value stays in view until this gives other than false. */
  stored: async () => true,
  /** @type {(value: Unsent, row: number) => void} */
  moved: () => {},
};

/** @type {Set<string>} Other people's values that this person has asked to send. */
const offered = new Set();
let sending = Promise.resolve();
let passesToCome = 0;
let typedAtMs = -Infinity;

/** @param {Unsent} value */
export const isOwn = ({ id, who }) => who === context.person?.name || offered.has(id);
const isAsking = () => document.querySelector("dialog[open]:not(.unsent-list)");
const nextToSend = () => (may("technician") ? unsent().find((each) => isOwn(each) && !each.problem) : undefined);

/** Resolves once everything typed so far is stored, refused, or left to wait for contact. */
export const sent = () => sending;

/**
 * Keeps a value in the browser, and then tries to send it. Gives its id.
 * @param {import("./unsent-store.js").Typed} typed
 */
export function keep(typed) {
  // Not randomUUID, which plain http does not have.
  const id = [...crypto.getRandomValues(new Uint32Array(3))].map((each) => each.toString(36)).join("-");
  const order = (unsent().at(-1)?.order ?? 0) + 1;
  const hasWaited = document.body.classList.contains("offline");
  put({ ...typed, id, order, who: context.person.name, moment: thisMoment(), hasWaited });
  setTimeout(() => isAsking() || findUnsent(id)?.problem || amend(id, { hasWaited: true }), SLOW_MS);
  sendSoon();
  return id;
}

/** @param {string} id Of a value that was refused, or is another person's. */
export function sendAgain(id) {
  offered.add(id);
  amend(id, { problem: undefined });
  sendSoon();
}

function sendSoon() {
  if (passesToCome > 1) return; // one has not yet begun, and it will find every value
  passesToCome += 1;
  sending = sending.then(sendAll).catch(reportError).finally(() => (passesToCome -= 1));
}

function markAllWaiting() {
  for (const { id, hasWaited } of unsent()) if (!hasWaited) amend(id, { hasWaited: true });
}

async function sendAll() {
  let lateCount = 0;
  // A request into a weak signal can hang for long, so a short one goes first.
  let hasContact = !nextToSend()?.hasWaited || (await hear());
  for (let value = nextToSend(); value && hasContact; value = nextToSend()) {
    const outcome = await send(value);
    hasContact = outcome !== "no_contact";
    if (outcome === "stored" && value.hasWaited) lateCount += 1;
  }
  if (!hasContact) markAllWaiting();
  if (lateCount) toast(lateCount === 1 ? "1 value that waited is now stored." : `${lateCount} values that waited are now stored.`);
}

/**
 * @param {Unsent} value
 * @returns {Promise<"stored" | "not_stored" | "no_contact">}
 */
async function send(value) {
  const { id, who, moment, isAdopted = false } = value;
  // Timed as it is encoded, since a request is repeated after a warning about an issued report.
  const kept = { toJSON: () => ({ id, typed_by: who, is_adopted: isAdopted, ...timing(moment) }) };
  let answer;
  amend(id, { mayBeStored: true });
  try {
    answer = await request("POST", value.path, { ...value.body, kept }, ANSWER_MS);
  } catch (error) {
    const { status, code, message } = /** @type {Error & {status: number, code?: string}} */ (error);
    if (WORTH_RETRYING.includes(status)) return "no_contact";
    if (code !== "change_cancelled") amend(id, { problem: message, mayBeStored: false });
    else if (value.hasWaited) amend(id, { problem: "It would change a report that was issued.", mayBeStored: false });
    else drop(id);
    return "not_stored";
  }
  if (answer.question) {
    amend(id, { mayBeStored: false });
    const row = findUnsent(id) && (await putQuestion(value, answer));
    if (row) page.moved(value, row);
    return "not_stored";
  }
  const isBox = "key" in value.body;
  if (isBox) for (const each of inSameRow(value)) amend(each.id, {}, { begins_row: false });
  announce(isBox ? { warning_details: answer.warning_details } : answer); // a box shows its own value
  if ((await page.stored(value)) === false) return "no_contact";
  drop(id);
  if (answer.outdated_tin) await offerCorrection(answer.outdated_tin);
  return "stored";
}

/** A question must not open under a person's fingers, or where nobody sees it. */
function retry() {
  const isBusy = isAsking() || performance.now() - typedAtMs < RETRY_MS;
  if (!passesToCome && !document.hidden && !isBusy && nextToSend()) sendSoon();
}

markAllWaiting(); // those of an earlier page
addEventListener("input", () => (typedAtMs = performance.now()), true);
setInterval(retry, RETRY_MS);
