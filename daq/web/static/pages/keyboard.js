// @ts-check
// Taking what a keyboard cable types. It looks like a person's typing, only much faster.
import { ask } from "../ask.js";
import { badge, button, h } from "../dom.js";

// Some cables type a number, a Tab, a unit and then Enter. That is one line.
const AFTER_TAB_MS = 250;
const SLOWEST_CABLE_MS = 100; // between two keys

/** The name of this browser's own station, so that two benches never take each other's values. */
export function keyboardName() {
  const name = localStorage.getItem("keyboard") ?? `keyboard:${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
  localStorage.setItem("keyboard", name);
  return name;
}

/** @param {string} kind */
export const cableInstrument = (kind) => localStorage.getItem(`keyboard-${kind}`) || null;

/**
 * @param {string} kind balances or cones
 * @param {string} noun What such an instrument is called.
 */
export function nameButton(kind, noun) {
  /** @param {{name?: string}} values */
  const submit = ({ name }) => localStorage.setItem(`keyboard-${kind}`, name ?? "");
  const hint = "As on the Instruments page, or its serial number. Leave it empty to name none.";
  const open = () =>
    ask({
      title: `Name the ${noun}`,
      text: "The cable cannot say which instrument it is on. The name is stored with each value, and reports list it.",
      fields: [{ key: "name", label: "Name", value: cableInstrument(kind), hint }],
      submit,
    });
  return button(`Name the ${noun}`, open);
}

/**
 * The head of the dark panel. A cable types into whichever window has the focus.
 * @param {string | null} instrument
 * @param {boolean} hasFocus
 */
export function cableHeading(instrument, hasFocus) {
  const title = h("span", instrument ? `Keyboard cable: ${instrument}` : "Keyboard cable");
  return h(".row.spread", title, hasFocus ? badge("Ready", "good") : badge("Click this page first", "warn"));
}

/** @param {string} what Such as MASS. */
export const awaiting = (what) => h(".awaiting", h("small", "Waiting for the "), h("b", what));

/** @param {number[]} timesMs */
function isSlow(timesMs) {
  const gapsMs = timesMs.slice(1).map((each, index) => each - timesMs[index]);
  return gapsMs.filter((gap) => gap > SLOWEST_CABLE_MS).length * 2 > gapsMs.length;
}

/**
 * The box that holds the focus for a scanner or a cable. A phone's own keyboard comes up only when it is tapped.
 * @param {{label: string, verb: string, hasCable: boolean, take: (text: string, byHand: boolean) => unknown}} options
 */
export function entryForm({ label, verb, hasCable, take }) {
  const plain = { autocomplete: "off", autocapitalize: "characters", spellcheck: "false", enterkeyhint: "send" };
  const entry = /** @type {HTMLInputElement} */ (h("input", { ...plain, inputmode: "none" }));
  /** @type {number[]} */
  let timesMs = [];
  let isEdited = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let afterTab;

  /** @param {string} text */
  const setLabel = (text) => {
    if (entry.placeholder !== text) entry.setAttribute("aria-label", (entry.placeholder = text));
  };
  const focus = () => entry.focus({ preventScroll: true });
  const isDialogOpen = () => document.querySelector("dialog[open]");
  const refocus = () => isDialogOpen() || document.activeElement?.matches("select") || focus();
  const send = () => {
    const [text, byHand] = [entry.value.trim(), isEdited || isSlow(timesMs)];
    clearTimeout(afterTab);
    [entry.value, timesMs, isEdited, afterTab] = ["", [], false, undefined];
    if (text) take(text, byHand);
  };
  const sendWhenQuiet = () => {
    clearTimeout(afterTab);
    afterTab = setTimeout(send, AFTER_TAB_MS);
  };

  entry.addEventListener("input", (event) => {
    timesMs.push(event.timeStamp);
    if (/^delete|Paste|Drop/.test(/** @type {InputEvent} */ (event).inputType)) isEdited = true;
    if (!entry.value) [timesMs, isEdited] = [[], false];
    if (afterTab) sendWhenQuiet();
  });
  entry.addEventListener("keydown", (event) => {
    if (!hasCable || event.key !== "Tab" || event.shiftKey || !entry.value.trim()) return;
    event.preventDefault();
    entry.value += " ";
    sendWhenQuiet();
  });
  entry.addEventListener("pointerdown", () => {
    if (entry.inputMode !== "none") return;
    entry.blur();
    entry.inputMode = "text";
  });
  entry.addEventListener("blur", () => (entry.inputMode = "none"));
  addEventListener("click", refocus);
  addEventListener("close", () => setTimeout(refocus), true);
  addEventListener("keydown", (event) => {
    // A cable's padding would press whichever button has the focus.
    const isTyping = /^\S$/.test(event.key) || (hasCable && event.key === " ");
    // Even from a list, where a scan would choose another sheet.
    if (isTyping && !event.ctrlKey && !event.metaKey && !isDialogOpen()) focus();
  });

  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    send();
  };
  const press = h("button.primary", { onpointerdown: () => (isEdited = entry.value !== "") }, verb);
  setLabel(label);
  return { element: h("form.scan", { onsubmit }, entry, press), focus, setLabel };
}
