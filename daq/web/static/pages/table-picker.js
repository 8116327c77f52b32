// @ts-check
// A file's first cells, with a choice over each column of what it holds.
import { fill, h } from "../dom.js";

/**
 * @typedef {{key: string, label: string, units: string[]}} Choice
 * @typedef {{key: string, place: string, unit: string}} Found
 * @typedef {object} View
 * @property {string[]} sheets
 * @property {string} sheet
 * @property {"down" | "across"} layout
 * @property {number | null} heading_row
 * @property {string[]} letters
 * @property {{number: number, cells: string[]}[]} rows
 * @property {boolean} is_cut
 * @property {Choice[]} choices
 * @property {Found[]} found
 * @property {string[]} samples
 *
 * @typedef {object} Pointed What the person has said, as the daemon's options for reading a table.
 * @property {Record<string, string>} columns
 * @property {Record<string, string>} column_units
 * @property {string} [sheet]
 * @property {string} [layout]
 * @property {number} [heading_row]
 * @property {string} [select]
 */

/** @returns {Pointed} */
const nothingPointed = () => ({ columns: {}, column_units: {} });

/** @type {Record<string, string>} */
const UNIT_NAMES = {
  um: "µm",
  div: "divisions",
  kpa: "kPa",
  mpa: "MPa",
  percent: "percent: 48.2",
  fraction: "fraction: 0.482",
};

/**
 * @param {string} label
 * @param {[string, string][]} choices
 * @param {string} value
 * @param {(value: string) => void} change
 */
function select(label, choices, value, change) {
  const options = choices.map(([own, text]) => h("option", { value: own, selected: own === value }, text));
  /** @param {Event} event */
  const onchange = (event) => change(/** @type {HTMLSelectElement} */ (event.target).value);
  return h("select", { "aria-label": label, onchange }, options);
}

/** @type {typeof select} */
const labelled = (label, ...rest) => h("label.field", h("span", label), select(label, ...rest));

/**
 * @param {string[]} names
 * @returns {[string, string][]}
 */
const asChoices = (names) => names.map((name) => [name, name]);

export class TablePicker {
  /** @param {(pointed: Pointed) => Promise<View>} look Asks the daemon what it makes of the file. */
  constructor(look) {
    this.look = look;
    this.element = h(".stack.picker");
    this.pointed = nothingPointed();
    /** What each column holds, by its place. @type {Map<string, string>} */
    this.keys = new Map();
    this.turn = 0;
  }

  /** For another file. */
  clear() {
    this.turn += 1;
    this.pointed = nothingPointed();
    fill(this.element);
  }

  /** A file that is no table at all leaves what is shown, and reading it will say why. */
  async show() {
    const turn = ++this.turn;
    const view = await this.look(this.pointed).catch(() => null);
    if (view === null || turn !== this.turn) return;
    this.keys = new Map(view.found.map(({ place, key }) => [place, key]));
    const scrolled = this.element.querySelector(".scroll");
    const [left, top] = [scrolled?.scrollLeft ?? 0, scrolled?.scrollTop ?? 0];
    const focused = document.activeElement?.getAttribute("aria-label");
    const line = view.layout === "down" ? "column" : "row";
    const scroll = h(".scroll", this.cells(view));
    fill(
      this.element,
      view.samples.length > 0 && this.sampleChooser(view),
      h("h3", `Say what each ${line} holds`),
      scroll,
      view.is_cut && h("small.muted", "Only the start of the file is shown."),
      h(".fields", this.settings(view)),
    );
    scroll.scrollTo(left, top);
    const controls = [...this.element.querySelectorAll("select")];
    controls.find((each) => each.getAttribute("aria-label") === focused)?.focus({ preventScroll: true });
  }

  /**
   * Places mean something else once the sheet or the direction has changed.
   * @param {Partial<Pointed>} kept
   */
  startAgain(kept) {
    this.pointed = { ...nothingPointed(), ...kept };
    this.show();
  }

  /** @param {View} view */
  sampleChooser(view) {
    return labelled("Sample or gauge", [["", "Choose one"], ...asChoices(view.samples)], this.pointed.select ?? "", (name) => {
      this.pointed.select = name || undefined;
    });
  }

  /** @param {View} view */
  settings(view) {
    const { sheet } = this.pointed;
    const rows = asChoices(view.rows.map(({ number }) => String(number)));
    const layouts = /** @type {[string, string][]} */ ([
      ["down", "down the columns"],
      ["across", "across the rows"],
    ]);
    /** @param {string} row */
    const setHeadings = (row) => {
      this.pointed.heading_row = row === "" ? undefined : Number(row);
      this.show();
    };
    const found = view.heading_row ? `row ${view.heading_row}, as found` : "as found";
    return [
      view.sheets.length > 1 &&
        labelled("Sheet", [["", "Choose one"], ...asChoices(view.sheets)], sheet ?? "", (name) =>
          this.startAgain({ sheet: name || undefined }),
        ),
      labelled("The values run", layouts, view.layout, (layout) => this.startAgain({ sheet, layout })),
      view.layout === "down" &&
        labelled("Row of headings", [["", found], ["0", "there is none"], ...rows], String(this.pointed.heading_row ?? ""), setHeadings),
    ];
  }

  /** @param {View} view */
  cells(view) {
    const isDown = view.layout === "down";
    const letters = view.letters.map((letter) => h("th", letter, isDown && this.chooser(view, letter)));
    const rows = view.rows.map(({ number, cells }) =>
      h(
        number === view.heading_row ? "tr.headings" : "tr",
        h("th", String(number), !isDown && this.chooser(view, String(number))),
        cells.map((cell) => h("td", cell)),
      ),
    );
    return h(`table.${view.layout}`, h("thead", h("tr", h("th"), letters)), h("tbody", rows));
  }

  /**
   * @param {View} view
   * @param {string} place
   */
  chooser(view, place) {
    const line = view.layout === "down" ? "Column" : "Row";
    const key = this.keys.get(place) ?? "";
    /** @type {[string, string][]} */
    const choices = [["", "Not read"], ...view.choices.map(labelOf)];
    const chosen = select(`${line} ${place}`, choices, key, (next) => this.point(view, place, next));
    const units = view.choices.find((each) => each.key === key)?.units ?? [];
    if (units.length === 0) return chosen;
    const stated = view.found.find((each) => each.place === place)?.unit;
    /** @type {[string, string][]} */
    const offered = [["", stated ? `${stated}, as headed` : "Unit"], ...units.map(unitOf)];
    /** @param {string} unit */
    const setUnit = (unit) => {
      if (unit) this.pointed.column_units[key] = unit;
      else delete this.pointed.column_units[key];
      this.show();
    };
    return [chosen, select(`Unit of ${line.toLowerCase()} ${place}`, offered, this.pointed.column_units[key] ?? "", setUnit)];
  }

  /**
   * @param {View} view
   * @param {string} place
   * @param {string} key
   */
  point(view, place, key) {
    const changed = [this.keys.get(place), key];
    this.keys.set(place, key);
    for (const each of changed) {
      if (!each) continue;
      const places = [...this.keys].filter(([, own]) => own === each).map(([own]) => own);
      this.pointed.columns[each] = places.join(",") || "none";
    }
    Object.assign(this.pointed, { layout: view.layout, select: undefined });
    if (view.sheets.length > 1) this.pointed.sheet = view.sheet;
    this.show();
  }
}

/**
 * @param {Choice} choice
 * @returns {[string, string]}
 */
const labelOf = ({ key, label }) => [key, label];

/**
 * @param {string} unit
 * @returns {[string, string]}
 */
const unitOf = (unit) => [unit, UNIT_NAMES[unit] ?? unit];
