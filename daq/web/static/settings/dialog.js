// @ts-check
// What the forms of the settings share.
import { announce, post, route } from "../api.js";
import { ask } from "../ask.js";
import { button, fill, h, notice, showDialog } from "../dom.js";
import * as forms from "../forms.js";

/** @typedef {Record<string, any>} Values */
/** @typedef {{name: string, version: string, values: Values}} Table */
/**
 * @typedef {object} Field As in forms.js.
 * @property {string} key
 * @property {string} label
 * @property {string} [kind]
 * @property {unknown} [value]
 * @property {(string | string[])[]} [choices]
 * @property {boolean} [required]
 * @property {string} [hint]
 * @property {number} [rows]
 */

document.head.append(h("link", { rel: "stylesheet", href: "/static/settings/forms.css" }));

/** The boxes of one form, which may be laid out among other things. */
export class Boxes {
  /** @type {Map<string, {field: Field, element: HTMLElement}>} */
  #boxes = new Map();

  /** @param {Field} field */
  add(field) {
    const value = Array.isArray(field.value) ? field.value.join(" ") : field.value;
    const element = /** @type {HTMLElement} */ (forms.field({ ...field, value }));
    this.#boxes.set(field.key, { field, element });
    // The browser would refuse silently for a box that is hidden; read() checks the others.
    this.control(field.key).required = false;
    return element;
  }

  /** @param {string} key */
  control(key) {
    return /** @type {HTMLInputElement} */ (this.#boxes.get(key)?.element.querySelector("[name]"));
  }

  /** @param {string} key @param {boolean} isShown */
  show(key, isShown) {
    this.#boxes.get(key)?.element.toggleAttribute("hidden", !isShown);
  }

  /** What is in the boxes that are not hidden. An empty one gives null. @returns {Values} */
  read() {
    const shown = [...this.#boxes.values()].filter(({ element }) => !element.closest("[hidden]"));
    const fields = shown.map(({ field }) => field);
    const elements = { namedItem: (/** @type {string} */ key) => this.control(key) };
    return { ...Object.fromEntries(fields.map(({ key }) => [key, null])), ...forms.read({ elements }, fields) };
  }
}

/** Only what differs is sent, so that the lab file gains no line that nobody asked for.
 * @param {Values} values @param {Values} before */
export function changed(values, before) {
  const text = (/** @type {unknown} */ value) => JSON.stringify(value ?? null).replace(/^\[\]$/, "null");
  return Object.fromEntries(Object.entries(values).filter(([key, value]) => text(value) !== text(before[key])));
}

/**
 * Resolves to save's answer, which it announces, or to null if the dialog is closed. Each of the
 * actions is a button that gives something to show. After a refusal nothing typed is lost.
 * @param {{title: string, body: unknown, save: () => Promise<any>, actions?: Record<string, () => Promise<unknown>>}} form
 * @returns {Promise<any>}
 */
export function formDialog({ title, body, save, actions = {} }) {
  return new Promise((resolve) => {
    /** @type {unknown} */
    let answer = null;
    const outcome = h(".stack", { role: "alert" });
    /** @param {() => Promise<unknown>} work */
    async function attempt(work) {
      working.forEach((each) => each.toggleAttribute("disabled", true));
      fill(outcome, h("p.muted", "Please wait…"));
      fill(outcome, await work().catch((error) => notice(error.message, "bad")));
      working.forEach((each) => each.toggleAttribute("disabled", false));
      buttons.scrollIntoView({ block: "center" });
    }
    const others = Object.entries(actions).map(([label, work]) => button(label, () => attempt(work)));
    const working = [h("button.primary", "Save"), ...others];
    const buttons = h(".row", working, button("Cancel", () => dialog.close()));
    const form = h("form.stack.settings-form", body, outcome, buttons);
    form.addEventListener("input", () => fill(outcome)); // it was about the form as it was
    form.addEventListener("submit", (/** @type {Event} */ event) => {
      event.preventDefault();
      attempt(async () => {
        answer = await save();
        dialog.close();
      });
    });
    const dialog = showDialog(title, h("h2", { tabindex: -1, autofocus: true }, title), form);
    dialog.addEventListener("close", () => showWarnings(answer).then(() => resolve(answer)));
  });
}

/** A warning says what to do, so it stays until it has been read. @param {any} answer */
export async function showWarnings(answer) {
  /** @type {{text: string}[]} */
  const warnings = answer?.warning_details ?? [];
  if (!warnings.length) return void announce(answer);
  const title = answer.message_details.text;
  const notices = warnings.map(({ text }) => notice(text, "warn"));
  const dialog = showDialog(title, h("h2", title), notices, button("OK", () => dialog.close(), "primary"));
  await new Promise((resolve) => dialog.addEventListener("close", resolve));
}

/** Add a table, or change the one that was shown.
 * @param {string} section @param {Table | undefined} table @param {Values} filled */
export function saveTable(section, table, { name, ...values }) {
  if (!table) return post(`settings/${section}`, { name, values });
  const change = { version: table.version, new_name: name, values: changed(values, table.values) };
  return post(route`settings/${section}/${table.name}`, change);
}

/** @param {string} path @param {{name: string, version: string}} table @param {string} text */
export async function confirmRemoval(path, { name, version }, text) {
  /** @type {unknown} */
  let answer = null;
  const submit = async () => void (answer = await post(`${path}/${encodeURIComponent(name)}/remove`, { version }));
  await ask({ title: `Remove ${name}?`, text, verb: "Remove", submit });
  await showWarnings(answer);
}

/** Boxes that few people need. @param {string} title @param {unknown[]} body */
export const more = (title, ...body) => h("details", h("summary", title), h(".stack", body));
