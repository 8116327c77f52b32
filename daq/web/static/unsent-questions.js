// @ts-check
// What soildaq asks before it stores a typed value, and what each reply does to the value.
import { WHY, ask } from "./ask.js";
import { choose } from "./pages/weigh-question.js";
import { amend, drop, unsent } from "./unsent-store.js";

/**
 * @typedef {import("./unsent-store.js").Unsent} Unsent
 * @typedef {{question: {text: string, doubts: string[]}, versions: number, free_row: number}} Asked
 */

/** @param {Unsent} value */
export const describe = ({ test, place, text }) => `${test}, ${place}: ${text}`;

/** @param {Unsent} value */
export const inSameRow = ({ path, body }) => unsent().filter((each) => each.path === path && each.body.row === body.row);

/**
 * The values of one trial stay together, so the reply is for all of them.
 * @param {Unsent} value
 * @param {Asked} asked
 * @returns {Promise<number | undefined>} The row to which they were moved.
 */
async function askAboutRow(value, { question, free_row }) {
  const replies = { move: "Put mine in a new one", share: "It is the same one" };
  const reply = await choose(describe(value), question.text, replies);
  const taken = unsent().filter(({ path }) => path === value.path).map(({ body }) => body.row + 1);
  const row = Math.max(free_row, ...taken);
  for (const { id, place } of inSameRow(value)) {
    if (reply === "move") amend(id, { place: place.replace(/\d+/, String(row)) }, { row, versions_seen: 0 });
    else if (reply === "share") amend(id, {}, { begins_row: false });
    else amend(id, { problem: question.text });
  }
  return reply === "move" ? row : undefined;
}

/**
 * @param {Unsent} value
 * @param {Asked} asked
 */
async function askAboutReplacing(value, { question, versions }) {
  const title = describe(value);
  const reply = await choose(title, question.text, { theirs: "Keep that, and drop mine", mine: "Use mine" });
  if (reply === "theirs") return drop(value.id);
  const submit = (/** @type {object} */ values) => values;
  const reason = reply && (await ask({ title, text: question.text, fields: [WHY], verb: "Change", submit }));
  if (reason) amend(value.id, {}, { why: reason.why, versions_seen: versions });
  else amend(value.id, { problem: question.text });
}

/**
 * @param {Unsent} value
 * @param {Asked} asked
 */
async function askAboutTypist(value, { question }) {
  const reply = await choose(describe(value), question.text, { send: "Send it", wait: "Not now" });
  amend(value.id, reply === "send" ? { isAdopted: true } : { problem: question.text });
}

/**
 * @param {Unsent} value
 * @param {Asked} asked
 */
async function askWhetherRight(value, { question }) {
  const replies = { right: "It is right", again: "Type it again" };
  const reply = await choose(`${describe(value)}?`, question.text, replies);
  if (reply === "right") amend(value.id, {}, { confirmed: true });
  else amend(value.id, { problem: question.text });
}

/**
 * Afterwards the value is dropped, or has a problem, or is ready to be sent again.
 * @param {Unsent} value
 * @param {Asked} asked
 * @returns {Promise<number | void>} Its new row, if it was moved.
 */
export function putQuestion(value, asked) {
  const { doubts } = asked.question;
  if (doubts.includes("row_begun")) return askAboutRow(value, asked);
  if (doubts.includes("box_filled_meanwhile")) return askAboutReplacing(value, asked);
  if (doubts.includes("typed_by_another")) return askAboutTypist(value, asked);
  return askWhetherRight(value, asked);
}
