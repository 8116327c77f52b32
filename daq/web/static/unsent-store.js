// @ts-check
// Typed values that soildaq has not yet stored. The browser keeps them through a reload or a closed tab.

/**
 * @typedef {object} Typed
 * @property {string} test
 * @property {string} path The route that stores it.
 * @property {Record<string, any>} body
 * @property {string} place Such as "Trial 2, Container".
 * @property {string} text The value with its unit.
 * @property {string} href The page on which it was typed.
 *
 * @typedef {object} Keeping
 * @property {string} id
 * @property {number} order
 * @property {string} who
 * @property {import("./unsent-time.js").Moment} moment
 * @property {boolean} [hasWaited] It could not be sent at once.
 * @property {boolean} [mayBeStored] It was sent, but no answer came.
 * @property {boolean} [isAdopted] Another person has agreed to send it.
 * @property {string} [problem] Why it was refused. It is not sent again until a person asks.
 *
 * @typedef {Typed & Keeping} Unsent
 */

// One key for each value, so that two tabs cannot overwrite each other's.
const PREFIX = "soildaq-unsent:";

/** @type {Map<string, Unsent>} Those that the browser would not keep. */
const inMemory = new Map();
const changes = new EventTarget();
const changed = () => changes.dispatchEvent(new Event("change"));

addEventListener("storage", changed);
addEventListener("beforeunload", (event) => inMemory.size > 0 && event.preventDefault());

/** @param {() => void} listener */
export const onUnsentChange = (listener) => changes.addEventListener("change", listener);
export const areAllKept = () => inMemory.size === 0;

/** @returns {Unsent[]} */
function inBrowser() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => JSON.parse(localStorage.getItem(key) ?? "null")).filter(Boolean);
  } catch {
    return []; // the browser's storage is switched off
  }
}

/** In the order in which they were typed. */
export const unsent = () =>
  [...inBrowser().filter(({ id }) => !inMemory.has(id)), ...inMemory.values()].sort((a, b) => a.order - b.order);

/** @param {string} id */
export const findUnsent = (id) => unsent().find((each) => each.id === id);

/** @param {Unsent} value */
export function put(value) {
  try {
    localStorage.setItem(PREFIX + value.id, JSON.stringify(value));
    inMemory.delete(value.id);
  } catch {
    inMemory.set(value.id, value);
  }
  changed();
}

/**
 * A value that was dropped meanwhile stays dropped.
 * @param {string} id
 * @param {Partial<Unsent>} fields
 * @param {object} [body]
 */
export function amend(id, fields, body) {
  const value = findUnsent(id);
  if (value) put({ ...value, ...fields, body: { ...value.body, ...body } });
}

/** @param {string} id */
export function drop(id) {
  if (inBrowser().some((each) => each.id === id)) localStorage.removeItem(PREFIX + id);
  inMemory.delete(id);
  changed();
}
