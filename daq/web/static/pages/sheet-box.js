// One box of a sheet. It follows what is stored, except while it holds something that is not.
import { route } from "../api.js";
import { button, h, may, redraw, showDialog, table } from "../dom.js";
import { testLink, when } from "../format.js";
import { ask, WHY } from "../forms.js";
import { drop } from "../unsent-store.js";
import { keep } from "../unsent.js";
import { joined, query } from "./samples-parts.js";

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

/** When a value that waited on a phone was typed, and by whom. */
const typedEarlier = ({ typed_by, typed_utc, typed_after_utc }) =>
  joined(
    typed_by && `typed by ${typed_by}`,
    typed_utc && `typed ${when(typed_utc)}`,
    typed_after_utc && `typed after ${when(typed_after_utc)}`,
  );

export class Box {
  /** rows is the sheet's NewRows. */
  constructor(test, row, entry, place, rows) {
    // isUnsaved: it is being typed in. unsent: the value that was typed, until soildaq has stored it.
    Object.assign(this, { test, row, entry, rows, stored: EMPTY, isUnsaved: false, unsent: undefined });
    this.name = [place, entry.label].filter(Boolean).join(", ");
    this.control = this.makeControl();
    this.mark = h("span.mark");
    this.origin = h("small.origin");
    this.status = h("small.status");
    this.element = h(`.box.is-${entry.kind}`, this.control, this.mark, this.origin, this.status);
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
    // Another window, or a question that opens, is not leaving the box: the number may be half typed.
    const isInterrupted = () => document.activeElement === this.control || document.querySelector("dialog[open]");
    const onblur = () => isInterrupted() || this.commit();
    const onkeydown = ({ key }) => key === "Escape" && this.revert();
    const inputmode = { number: "decimal", whole: "numeric" }[kind];
    return h("input", { ...label, inputmode, oninput, onblur, onkeydown, autocomplete: "off", enterkeyhint: "next" });
  }

  get typed() {
    return this.entry.kind === "flag" ? (this.control.checked ? "yes" : "no") : this.control.value.trim();
  }

  /** What the box holds, whether or not it has been sent. */
  get text() {
    return this.unsent ? this.unsent.body.text : this.stored.text;
  }

  show(stored = EMPTY, isOpen, unsent) {
    Object.assign(this, { stored, isOpen, unsent });
    const { control, entry } = this;
    const { text, implied, source, taken_from } = stored;
    const isLocked = !isOpen || !may("technician");
    control.disabled = isLocked;
    if (entry.filled === "computed") control.value = implied;
    else if (entry.kind === "choice") control.options[0].text = implied && `(${implied})`;
    else control.placeholder = implied;
    if (entry.filled !== "computed" && !this.isUnsaved) {
      if (entry.kind === "flag") control.checked = (this.text || implied) === "yes";
      else if (control.value !== this.text) control.value = this.text;
    }
    if (unsent?.problem) control.setAttribute("aria-invalid", "true");
    else control.removeAttribute("aria-invalid");
    const status = unsent?.problem ? "Not saved" : unsent?.hasWaited ? "Not sent yet" : "";
    redraw(this.status, [status, text], () => status && joined(status, text && `${text} is stored`));
    this.element.classList.toggle("is-unsent", Boolean(unsent));
    this.element.classList.toggle("captured", !unsent && ["captured", "keyboard"].includes(source));
    redraw(this.origin, taken_from ?? null, (test) => test && h("a", { href: testLink(test) }, `from ${test}`));
    const marked = [text, implied, source, stored.versions.length, isLocked, !unsent];
    redraw(this.mark, marked, () => !unsent && this.makeMark(isLocked));
  }

  makeMark(isLocked) {
    const { instrument, key, kind } = this.entry;
    const { text, implied, source, versions } = this.stored;
    if (!text && !implied && instrument === "balance" && !isLocked) {
      const href = query("/weigh", { test: this.test, ...(this.row && { row: this.row }), box: key });
      return h("a", { href, tabindex: -1, title: "Weigh this", "aria-label": `Weigh: ${this.name}` }, icon("balance"));
    }
    const hasHistory = versions.length > 1 || versions.some(typedEarlier);
    const isNotable = hasHistory || ["captured", "keyboard", "register", "imported"].includes(source);
    if (!isNotable || kind === "flag" || kind === "choice") return null;
    const title = source === "keyboard" ? "From a keyboard cable" : "Where it came from";
    const about = { type: "button", tabindex: -1, title, "aria-label": `Origin: ${this.name}` };
    const shape = { captured: instrument, keyboard: "keyboard" }[source] || "history";
    return h("button", { ...about, onclick: () => this.showVersions() }, icon(shape));
  }

  showVersions() {
    const line = ({ value, source, instrument, file, measured_mm, who, why, utc, ...version }) => [
      h("b", value === null ? "emptied" : `${value}\u00a0${this.entry.unit}`),
      joined(SOURCES[source] ?? source, instrument, file, measured_mm != null && `measured ${measured_mm} mm`, why),
      joined(who, when(utc), typedEarlier(version)),
    ];
    const versions = table(["Value", "How", "Who and when"], this.stored.versions.map(line).reverse());
    const dialog = showDialog(this.name, h("h2", this.name), versions, button("Close", () => dialog.close()));
  }

  /** Forget what is being typed, and a value that was refused. */
  revert() {
    this.isUnsaved = false;
    if (this.unsent?.problem) drop(this.unsent.id);
    this.show(this.stored, this.isOpen, this.unsent);
  }

  async commit() {
    if (!this.isUnsaved) return;
    const { typed, row, entry, stored, unsent } = this;
    const isNumber = ["number", "whole"].includes(entry.kind) && typed !== "" && stored.text !== "";
    const isSame = typed === stored.text || (isNumber && Number(typed) === Number(stored.text));
    if (isSame && !unsent?.mayBeStored && !(typed && this.rows.isClaimed(row))) {
      if (unsent) drop(unsent.id);
      return this.revert();
    }
    // In a row that another person began meanwhile, soildaq first asks whose row it is.
    if (this.rows.isClaimed(row) && stored.text) return this.send(typed, 0);
    const needsReason = entry.key === "discarded" || !NEEDS_NO_REASON.includes(stored.source);
    const seen = stored.versions.length;
    if (!needsReason) return this.send(typed, seen);
    if (!(await this.askReason(typed, ({ why }) => this.send(typed, seen, why)))) this.revert();
  }

  /** It takes the place of any earlier value of this box that has not been sent. */
  send(text, versions_seen, why) {
    const { test, row, entry, unsent } = this;
    const body = { row, key: entry.key, text, why, versions_seen, begins_row: this.rows.isClaimed(row) };
    const shown = text ? `${text} ${entry.unit}`.trim() : "empty";
    keep({ test, path: route`sheets/${test}/box`, body, place: this.name, text: shown, href: testLink(test) });
    this.isUnsaved = false;
    if (unsent) drop(unsent.id);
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
