// The proforma. Boxes are added or hidden but never moved while in use, so that none loses the cursor.
// A desktop shows the whole table. A phone shows one trial of it, or a list if the rows go down.
import { button, card, fill, h, may } from "../dom.js";
import { onUnsentChange, unsent } from "../unsent-store.js";
import { Box } from "./sheet-box.js";
import { NewRows } from "./sheet-rows.js";
import { TrialStrip } from "./sheet-trials.js";

const FIRST_TRIALS = 3;
const PHONE = matchMedia("(max-width: 820px)");
const caption = ({ label, unit }) => [label, unit && h("span.unit", `,\u00a0${unit}`)];
const isEmpty = (box) => !box.text && !box.stored.implied;

export class Proforma {
  constructor(sheet) {
    Object.assign(this, { sheet, boxes: [], rowCount: 0, newRows: new NewRows() });
    // By key, the elements to hide when the method has no use for an entry.
    this.parts = { head: new Map(), columns: new Map(sheet.columns.map(({ key }) => [key, []])) };
    this.cellsByRow = [];
    this.count = h("span.count.small.muted");
    this.adding = button(`Add a ${sheet.row_name.toLowerCase()}`, () => this.addByHand(), "adding");
    this.strip = new TrialStrip(sheet.row_name, (row) => this.goTo(row));
    for (const entry of sheet.head) this.headField(entry);
    this.head = h("details.card");
    this.rows = sheet.columns.length > 0 && this.makeRows();
    const onkeydown = ({ key, target }) => key === "Enter" && this.moveOn(target);
    this.element = h(".stack", { onkeydown });
    this.show(sheet);
    this.strip.current = this.firstUnfinishedRow() ?? 1;
    this.arrange();
    PHONE.addEventListener("change", () => this.arrange());
    onUnsentChange(() => this.show(this.sheet));
  }

  /** On a phone the head is folded away below the rows, but for the boxes that the rows need. */
  arrange() {
    const isSplit = PHONE.matches && this.rows;
    const isDue = (box) => box.entry.is_observation && (box.entry.instrument || isEmpty(box));
    const lifted = this.boxes.filter((box) => isSplit && !box.row && isDue(box)).map(({ entry }) => entry.key);
    const fields = (isWanted) => this.sheet.head.filter(isWanted).map(({ key }) => this.parts.head.get(key));
    const [before, after] = [false, true].map((isAfter) => {
      const shown = fields(({ key, after_rows }) => lifted.includes(key) && after_rows === isAfter);
      return shown.length > 0 && h(".card.lifted", h(".head", shown));
    });
    fill(this.head, h("summary", "About the test"), h(".head", fields(({ key }) => !lifted.includes(key))));
    this.head.open = !isSplit;
    this.wasHeadWanted = false;
    fill(this.element, isSplit ? [before, this.rows, after, this.head] : [this.head, this.rows]);
    this.show(this.sheet);
  }

  makeRows() {
    const [title, table] = [["Observations", this.count], h(".scroll", this.makeTable())];
    if (this.sheet.rows_go_down) return card(title, this.adding, table);
    return card(title, this.adding, this.strip.element, table, this.strip.steps);
  }

  box(row, entry) {
    const place = row && `${this.sheet.row_name} ${row}`;
    const box = new Box(this.sheet.test, row, entry, place, this.newRows);
    this.boxes.push(box);
    return box.element;
  }

  headField(entry) {
    const box = this.box(0, entry);
    const words = h("label", { for: `head-${entry.key}` }, caption(entry));
    box.firstChild.id = words.htmlFor;
    const help = entry.help && h("small.muted", entry.help);
    const field = h(entry.key === "remarks" ? ".entry.wide" : ".entry", words, box, help);
    this.parts.head.set(entry.key, [field]);
  }

  part(entry, element) {
    this.parts.columns.get(entry.key).push(element);
    return element;
  }

  makeTable() {
    const { columns, row_name, rows_go_down } = this.sheet;
    if (rows_go_down) {
      const heading = (entry) => this.part(entry, h(`th.${entry.filled}`, { scope: "col" }, caption(entry)));
      this.top = h("tr", columns.map(heading));
      this.body = h("tbody");
    } else {
      this.top = h("tr", h("th", row_name));
      const line = (entry) => this.part(entry, h("tr", h("th", { scope: "row" }, caption(entry))));
      this.body = h("tbody", columns.map(line));
    }
    return h(`table.proforma.${rows_go_down ? "down" : "across"}`, h("thead", this.top), this.body);
  }

  addRow() {
    const row = ++this.rowCount;
    const { columns, rows_go_down } = this.sheet;
    const about = ({ label, unit }) => ({ "data-label": [label, unit].filter(Boolean).join(", ") });
    const cells = columns.map((entry) => h(`td.${entry.filled}`, about(entry), this.box(row, entry)));
    if (rows_go_down) return this.body.append(h("tr", cells.map((cell, i) => this.part(columns[i], cell))));
    const heading = h("th", { scope: "col" }, String(row));
    this.top.append(heading);
    cells.forEach((cell, index) => this.body.children[index].append(cell));
    this.cellsByRow.push([heading, ...cells]);
  }

  addByHand() {
    this.addRow();
    this.newRows.claim(this.rowCount);
    this.startRow(this.rowCount);
  }

  /** Leaving the trial saves the box that is being typed in, though a tap may not take its focus. */
  goTo(row) {
    if (this.boxes.some(({ control }) => control === document.activeElement)) document.activeElement.blur();
    while (this.rowCount < row) this.addRow();
    this.strip.current = row;
    this.show(this.sheet);
    if (this.strip.element.offsetParent) this.strip.element.scrollIntoView({ block: "nearest" });
  }

  /** Show a row, with the cursor in its first box that needs a value. */
  startRow(row) {
    this.goTo(row);
    const boxes = this.typable().filter((box) => box.row === row);
    const isBegun = boxes.some(({ text }) => text);
    const first = isBegun ? this.dueBoxes(row)[0] : boxes[0];
    first?.control.focus();
    first?.control.scrollIntoView({ block: "nearest" });
  }

  /** The observations that a row still needs. */
  dueBoxes(row) {
    const due = this.sheet.rows.find((each) => each.row === row)?.due;
    const observed = this.sheet.columns.filter((each) => each.is_observation && each.applies).map(({ key }) => key);
    return this.boxes.filter((box) => box.row === row && !box.text && (due ?? observed).includes(box.entry.key));
  }

  stateOf(row) {
    const boxes = this.boxes.filter((box) => box.row === row);
    if (boxes.some(({ unsent }) => unsent?.problem)) return "refused";
    if (boxes.some(({ unsent }) => unsent?.hasWaited)) return "unsent";
    if (boxes.some(({ entry, text }) => entry.kind === "flag" && text === "yes")) return "left_out";
    if (!boxes.some(({ text }) => text)) return "empty";
    return this.dueBoxes(row).length > 0 ? "begun" : "done";
  }

  get states() {
    return Array.from({ length: this.rowCount }, (_, index) => this.stateOf(index + 1));
  }

  firstUnfinishedRow() {
    const { states } = this;
    const isUnfinished = (state, index) => state === "begun" || (state === "unsent" && this.dueBoxes(index + 1).length);
    const indexes = [
      states.indexOf("refused"),
      states.findIndex(isUnfinished),
      this.sheet.is_complete ? -1 : states.indexOf("empty"),
    ];
    return indexes.map((index) => index + 1).find(Boolean);
  }

  /** Put the cursor in the first empty box that the test needs, in the order of the work. */
  startAtFirstEmpty() {
    const head = this.typable().filter((box) => !box.row && isEmpty(box));
    const weighed = head.filter(({ entry }) => entry.instrument);
    const row = this.firstUnfinishedRow();
    const isBegun = this.sheet.rows.some(({ due }) => due.length === 0);
    const first = isBegun ? undefined : weighed.find(({ entry }) => !entry.after_rows);
    if (row && !first) return this.startRow(row);
    if (this.sheet.is_complete) return;
    const box = first ?? (this.rows ? weighed.find(({ entry }) => entry.after_rows) : head[0]);
    if (box) box.control.focus();
    else if (this.rows && !this.sheet.rows_go_down && !this.adding.hidden) this.addByHand();
  }

  typable() {
    return this.boxes.filter(({ control }) => control.type === "text" && control.offsetParent && !control.disabled);
  }

  /** Enter goes down the page, as a pen would. Leaving the box saves it. */
  moveOn(control) {
    const boxes = this.typable();
    const index = boxes.findIndex((each) => each.control === control);
    if (index < 0) return;
    const { row, entry } = boxes[index];
    const isBelow = (each) => (row && this.sheet.rows_go_down ? each.entry === entry : each.row === row);
    // On a phone it passes over the boxes that the observations fill by themselves.
    const isPassed = (each) => PHONE.matches && row && entry.filled === "typed" && each.entry.filled === "either";
    const next = boxes.slice(index + 1).find((each) => isBelow(each) && !isPassed(each));
    control.blur();
    next?.control.focus();
    next?.control.select();
    next?.control.scrollIntoView({ block: "nearest" });
  }

  show(sheet) {
    this.sheet = sheet;
    const isOpen = sheet.state === "open";
    const stored = new Map(sheet.boxes.map((each) => [`${each.row} ${each.key}`, each]));
    const filled = sheet.boxes.filter(({ text }) => text);
    const waiting = unsent().filter(({ test, body }) => test === sheet.test && body.key);
    const typed = new Map(waiting.map((each) => [`${each.body.row} ${each.body.key}`, each]));
    this.newRows.filled = new Set(filled.map(({ row }) => row));
    const used = [...filled, ...waiting.map(({ body }) => body)].map(({ row }) => row);
    while (this.rowCount < Math.max(...used, sheet.columns.length ? FIRST_TRIALS : 0)) this.addRow();
    const discarded = filled.filter(({ key, text }) => key === "discarded" && text === "yes").map(({ row }) => row);
    for (const box of this.boxes) {
      const place = `${box.row} ${box.entry.key}`;
      box.show(stored.get(place), isOpen, typed.get(place));
      box.element.classList.toggle("discarded", discarded.includes(box.row));
    }
    this.hideUnused();
    const entered = new Set(filled.map(({ row }) => row).filter(Boolean)).size;
    this.count.textContent = entered > 1 ? `${entered} ${sheet.row_name.toLowerCase()}s` : "";
    this.adding.hidden = !isOpen || !may("technician");
    this.showTrials();
  }

  hideUnused() {
    for (const [name, parts] of Object.entries(this.parts)) {
      const holds = (box) => box.stored.text || box.isUnsaved || box.unsent;
      const used = this.boxes.filter((box) => (name === "head") === !box.row && holds(box));
      for (const { key, applies } of this.sheet[name]) {
        const isShown = applies || used.some(({ entry }) => entry.key === key);
        for (const element of parts.get(key)) element.hidden = !isShown;
      }
    }
  }

  showTrials() {
    const { states, sheet, strip } = this;
    strip.show(states);
    this.cellsByRow.forEach((cells, index) => {
      for (const cell of cells) cell.classList.toggle("other-trial", index + 1 !== strip.current);
    });
    // The head opens once by itself: when it holds an unsent value, or may hold what is still needed.
    const hasTrialsDone = states.includes("done") && !states.includes("begun") && !states.includes("empty");
    const holdsUnsent = ({ row, unsent, element }) => !row && unsent && this.head.contains(element);
    const isHeadWanted = (hasTrialsDone && sheet.missing.length > 0) || this.boxes.some(holdsUnsent);
    if (isHeadWanted && !this.wasHeadWanted) this.head.open = true;
    this.wasHeadWanted = isHeadWanted;
  }
}
