// One box of a sheet. It follows what is stored, except while it holds something unsaved.
import { announce, post, route } from "../api.js";
import { button, fill, h, may, redraw, showDialog, table } from "../dom.js";
import { testLink, when } from "../format.js";
import { ask, WHY } from "../forms.js";
import { joined, query } from "./samples-parts.js";
import { choose } from "./weigh-question.js";
import { offerCorrection } from "./weigh-tares.js";

const EMPTY = { text: "", implied: "", versions: [] };
const NEEDS_NO_REASON = [undefined, null, "declared", "register"];
const SOURCES = {
  keyboard: "keyboard cable",
  register: "the tin's registered tare",
  declared: "came with the sheet",
  undo: "restored by undo",
};
const ICONS = {
  balance: "M5 7h14M12 7v4M6 11h12l2 9H4zM10 16h4",
  cone: "M12 3v6M8 9h8l-4 9zM4 21h16",
  keyboard: "M3 7h18v11H3zM7 11h.01M11 11h.01M15 11h.01M18 11h.01M8 15h8",
  history: "M12 4a8 8 0 1 0 .01 0zM12 8v4l3 2",
};
const icon = (name) => h("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, h("path", { d: ICONS[name] }));

export const problems = h(".problems", { role: "alert" });

let saving = Promise.resolve();
/** Resolves once everything typed so far has been stored or refused. */
export const saved = () => saving;

export class Box {
  /** reload fetches the sheet again, and shows it. rows is the sheet's NewRows. */
  constructor(test, row, entry, place, reload, rows) {
    Object.assign(this, { test, row, entry, reload, rows, stored: EMPTY, isUnsaved: false });
    this.name = [place, entry.label].filter(Boolean).join(", ");
    this.control = this.makeControl();
    this.mark = h("span.mark");
    this.origin = h("small.origin");
    this.problem = h(".notice.bad.row.spread");
    this.element = h(`.box.is-${entry.kind}`, this.control, this.mark, this.origin);
  }

  makeControl() {
    const { kind, filled, choices } = this.entry;
    const label = { "aria-label": this.name };
    if (filled === "computed") return h("output", { ...label, "aria-live": "off" });
    const oninput = () => {
      this.isUnsaved = true;
      this.rows.claim(this.row);
    };
    const chosen = { ...label, oninput, onchange: () => this.commit() };
    if (kind === "flag") return h("input", { ...chosen, type: "checkbox" });
    if (kind === "choice") return h("select", chosen, ["", ...choices].map((value) => h("option", { value }, value)));
    // Turning to another window is not leaving the box: the number may be half typed.
    const onblur = () => document.activeElement === this.control || this.commit();
    const onkeydown = ({ key }) => key === "Escape" && this.revert();
    const inputmode = { number: "decimal", whole: "numeric" }[kind];
    return h("input", { ...label, inputmode, oninput, onblur, onkeydown, autocomplete: "off", enterkeyhint: "next" });
  }

  get typed() {
    return this.entry.kind === "flag" ? (this.control.checked ? "yes" : "no") : this.control.value.trim();
  }

  show(stored = EMPTY, isOpen = this.isOpen) {
    Object.assign(this, { stored, isOpen });
    const { control, entry } = this;
    const { text, implied, source, taken_from } = stored;
    const isLocked = !isOpen || !may("technician");
    control.disabled = isLocked;
    if (entry.filled === "computed") control.value = implied;
    else if (entry.kind === "choice") control.options[0].text = implied && `(${implied})`;
    else control.placeholder = implied;
    if (entry.filled !== "computed" && !this.isUnsaved) {
      if (entry.kind === "flag") control.checked = (text || implied) === "yes";
      else if (control.value !== text) control.value = text;
    }
    this.element.classList.toggle("captured", ["captured", "keyboard"].includes(source));
    redraw(this.origin, taken_from ?? null, (test) => test && h("a", { href: testLink(test) }, `from ${test}`));
    redraw(this.mark, [text, implied, source, stored.versions.length, isLocked], () => this.makeMark(isLocked));
  }

  makeMark(isLocked) {
    const { instrument, key, kind } = this.entry;
    const { text, implied, source, versions } = this.stored;
    if (!text && !implied && instrument === "balance" && !isLocked) {
      const href = query("/weigh", { test: this.test, ...(this.row && { row: this.row }), box: key });
      return h("a", { href, tabindex: -1, title: "Weigh this", "aria-label": `Weigh: ${this.name}` }, icon("balance"));
    }
    const isNotable = versions.length > 1 || ["captured", "keyboard", "register", "imported"].includes(source);
    if (!isNotable || kind === "flag" || kind === "choice") return null;
    const title = source === "keyboard" ? "From a keyboard cable" : "Where it came from";
    const about = { type: "button", tabindex: -1, title, "aria-label": `Origin: ${this.name}` };
    const shape = { captured: instrument, keyboard: "keyboard" }[source] || "history";
    return h("button", { ...about, onclick: () => this.showVersions() }, icon(shape));
  }

  showVersions() {
    const line = ({ value, source, instrument, file, measured_mm, who, why, utc }) => [
      h("b", value === null ? "emptied" : `${value}\u00a0${this.entry.unit}`),
      joined(SOURCES[source] ?? source, instrument, file, measured_mm != null && `measured ${measured_mm} mm`, why),
      joined(who, when(utc)),
    ];
    const versions = table(["Value", "How", "Who and when"], this.stored.versions.map(line).reverse());
    const dialog = showDialog(this.name, h("h2", this.name), versions, button("Close", () => dialog.close()));
  }

  /** Forget what was typed, and show what is stored. */
  revert() {
    this.isUnsaved = false;
    this.control.removeAttribute("aria-invalid");
    this.problem.remove();
    this.show(this.stored);
  }

  refuse({ message, values }) {
    this.control.setAttribute("aria-invalid", "true");
    const drop = button("Drop it", () => this.revert());
    const lead = values?.box ? "Not saved. " : `Not saved: ${this.name}. `;
    problems.append(fill(this.problem, h("span", h("b", lead), message), drop));
  }

  commit() {
    saving = saving.then(() => this.isUnsaved && this.save());
  }

  async save() {
    const { typed, row, entry, stored } = this;
    const isNumber = ["number", "whole"].includes(entry.kind) && typed !== "" && stored.text !== "";
    const isSame = typed === stored.text || (isNumber && Number(typed) === Number(stored.text));
    if (isSame && !(typed && this.rows.isClaimed(row))) return this.revert();
    let refusal = null;
    let outdatedTin = null;
    const send = ({ why }) =>
      this.store({ row, key: entry.key, text: typed, why, begins_row: this.rows.isClaimed(row) }).then(
        ({ warning_details, outdated_tin }) => {
          [refusal, outdatedTin] = [null, outdated_tin];
          return { warning_details };
        },
        (error) => Promise.reject((refusal = error)),
      );
    const needsReason = entry.key === "discarded" || !NEEDS_NO_REASON.includes(stored.source);
    const asksFirst = needsReason && !(this.rows.isClaimed(row) && stored.text);
    await (asksFirst ? this.askReason(typed, send) : send({}).then(announce, () => null));
    await this.reload();
    if (refusal) this.refuse(refusal);
    else if (this.typed === typed) this.revert(); // unless more has been typed since
    if (outdatedTin) await offerCorrection(outdatedTin);
  }

  /** Post a value, and put any question about it to the person. Throws if it is not stored. */
  async store(body) {
    const answer = await post(route`sheets/${this.test}/box`, body);
    const { question } = answer;
    if (!question) {
      this.rows.settle(body.row);
      return answer;
    }
    if (!question.doubts.includes("row_begun")) {
      const replies = { right: "It is right", again: "Type it again" };
      const reply = await choose(`${this.name}: ${body.text} ${this.entry.unit}?`, question.text, replies);
      if (reply !== "right") throw new Error(question.text);
      return this.store({ ...body, confirmed: true });
    }
    const replies = { move: "Put mine in a new one", share: "It is the same one" };
    const reply = await choose(`${this.name}: ${body.text}`, question.text, replies);
    if (!reply) throw new Error(question.text);
    this.rows.settle(body.row);
    if (reply === "share") return this.store({ ...body, begins_row: false });
    await this.reload();
    return this.store({ ...body, row: this.rows.add(), begins_row: true });
  }

  askReason(typed, submit) {
    const { text } = this.stored;
    const isDiscard = this.entry.key === "discarded" && typed === "yes";
    return ask({
      title: this.name,
      text: isDiscard
        ? "It stays on the sheet, but is left out of the result."
        : `From ${text || "empty"} to ${typed || "empty"}. The earlier value stays in the history.`,
      fields: [WHY],
      verb: isDiscard ? "Discard" : "Change",
      submit,
    });
  }
}
