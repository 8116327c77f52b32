// @ts-check
// On a phone: which one trial is shown, and the ways to the others.
import { button, h, redraw } from "../dom.js";

/** @typedef {"done" | "begun" | "empty" | "left_out" | "unsent" | "refused"} TrialState */

/** @type {Record<TrialState, [sign: string, words: string]>} */
const STATES = {
  done: ["✓", "done"],
  begun: ["…", "begun"],
  empty: ["", "empty"],
  left_out: ["✕", "left out"],
  unsent: ["↑", "not sent"],
  refused: ["!", "not saved"],
};

export class TrialStrip {
  /**
   * @param {string} rowName Such as "Trial".
   * @param {(row: number) => void} goTo
   */
  constructor(rowName, goTo) {
    this.rowName = rowName;
    this.goTo = goTo;
    this.current = 1;
    this.element = h(".trials", { role: "group", "aria-label": `${rowName}s` });
    this.previous = button("‹ Previous", () => goTo(this.current - 1));
    this.next = button("Next ›", () => goTo(this.current + 1));
    this.steps = h(".steps", this.previous, this.next);
  }

  /** @param {TrialState[]} states Of every trial, in order. */
  show(states) {
    while (this.element.children.length < states.length) {
      const row = this.element.children.length + 1;
      this.element.append(button("", () => this.goTo(row)));
    }
    states.forEach((state, index) => {
      const [row, [sign, words], chip] = [index + 1, STATES[state], this.element.children[index]];
      chip.className = `is-${state}`;
      chip.setAttribute("aria-label", `${this.rowName} ${row}: ${words}`);
      chip.setAttribute("aria-current", String(row === this.current));
      redraw(chip, state, () => [h("b", `${row} ${sign}`), h("small", words)]);
    });
    this.previous.disabled = this.current === 1;
    this.next.disabled = this.current === states.length;
  }
}
