// The proforma. Boxes are added or hidden but never moved, so that none loses the cursor.
import { button, card, h, may } from "../dom.js";
import { Box } from "./sheet-box.js";
import { NewRows } from "./sheet-rows.js";

const FIRST_TRIALS = 3;
const caption = ({ label, unit }) => [label, unit && h("span.unit", `, ${unit}`)];

/** On a phone the head fills the screen, so it is folded once only the trials remain to be done. */
const foldsHead = ({ head, boxes }) =>
  matchMedia("(max-width: 820px)").matches &&
  !head.some(({ instrument, applies }) => instrument && applies) &&
  boxes.some(({ row, text }) => row && text);

export class Proforma {
  constructor(sheet, reload) {
    Object.assign(this, { sheet, reload, boxes: [], rowCount: 0 });
    this.newRows = new NewRows(() => this.addAfterLast());
    // By key, the elements to hide when the method has no use for an entry.
    this.parts = { head: new Map(), columns: new Map(sheet.columns.map(({ key }) => [key, []])) };
    this.count = h("span.count.small.muted");
    this.adding = button(`Add a ${sheet.row_name.toLowerCase()}`, () => this.addByHand());
    const fields = h(".head", sheet.head.map((entry) => this.headField(entry)));
    const head = h("details.card", { open: !foldsHead(sheet) }, h("summary", "About the test"), fields);
    const title = ["Observations", this.count];
    const rows = sheet.columns.length > 0 && card(title, this.adding, h(".scroll", this.makeTable()));
    const onkeydown = ({ key, target }) => key === "Enter" && this.moveOn(target);
    this.element = h(".stack", { onkeydown }, head, rows);
  }

  box(row, entry) {
    const place = row && `${this.sheet.row_name} ${row}`;
    const box = new Box(this.sheet.test, row, entry, place, this.reload, this.newRows);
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
    return field;
  }

  part(entry, element) {
    this.parts.columns.get(entry.key).push(element);
    return element;
  }

  makeTable() {
    const { columns, row_name, rows_go_down } = this.sheet;
    if (rows_go_down) {
      this.top = h("tr", columns.map((entry) => this.part(entry, h("th", { scope: "col" }, caption(entry)))));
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
    const cells = columns.map((entry) => h("td", this.box(row, entry)));
    if (rows_go_down) return this.body.append(h("tr", cells.map((cell, i) => this.part(columns[i], cell))));
    this.top.append(h("th", { scope: "col" }, String(row)));
    cells.forEach((cell, index) => this.body.children[index].append(cell));
  }

  addByHand() {
    this.addRow();
    this.show(this.sheet);
    this.newRows.claim(this.rowCount);
    this.typable().find(({ row }) => row === this.rowCount)?.control.focus();
  }

  /** The number of the first row after those that are filled, with the cursor in it. */
  addAfterLast() {
    const next = Math.max(0, ...this.sheet.boxes.filter(({ text }) => text).map(({ row }) => row)) + 1;
    while (this.rowCount < next) this.addRow();
    this.show(this.sheet);
    this.typable().find(({ row }) => row === next)?.control.focus();
    return next;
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
    const next = boxes.slice(index + 1).find(isBelow);
    control.blur();
    next?.control.focus();
    next?.control.select();
  }

  show(sheet) {
    this.sheet = sheet;
    const isOpen = sheet.state === "open";
    const stored = new Map(sheet.boxes.map((each) => [`${each.row} ${each.key}`, each]));
    const filled = sheet.boxes.filter(({ text }) => text);
    this.newRows.filled = new Set(filled.map(({ row }) => row));
    const wanted = Math.max(...filled.map(({ row }) => row), sheet.columns.length ? FIRST_TRIALS : 0);
    while (this.rowCount < wanted) this.addRow();
    const discarded = filled.filter(({ key, text }) => key === "discarded" && text === "yes").map(({ row }) => row);
    for (const box of this.boxes) {
      box.show(stored.get(`${box.row} ${box.entry.key}`), isOpen);
      box.element.classList.toggle("discarded", discarded.includes(box.row));
    }
    for (const [name, parts] of Object.entries(this.parts)) {
      const used = this.boxes.filter((box) => (name === "head") === !box.row && (box.stored.text || box.isUnsaved));
      for (const { key, applies } of sheet[name]) {
        const isShown = applies || used.some(({ entry }) => entry.key === key);
        for (const element of parts.get(key)) element.hidden = !isShown;
      }
    }
    const entered = new Set(filled.map(({ row }) => row).filter(Boolean)).size;
    this.count.textContent = entered > 1 ? `${entered} ${sheet.row_name.toLowerCase()}s` : "";
    this.adding.hidden = !isOpen || !may("technician");
  }
}
