// @ts-check
// Rows that were copied from a spreadsheet or a message, as the boxes of "Add many samples".

/** @typedef {Record<string, string>} Row The text of each box, by its key. */

/** @type {[key: string, heading: RegExp][]} The first that fits names the column. */
const HEADINGS = [
  ["description", /^((soil|sample|visual) )?(description|desc)$|^soil( type)?$/],
  ["sample_type", /^(sample )?type( of sample)?$/],
  ["depth_to", /^((sample )?depth )?(to|base|bottom)( depth)?$/],
  ["depth", /^(sample )?(depth|from|top|from to)( (from|top|depth|range|from to))?$/],
  ["location", /^(bore ?hole( or pit)?|bh|(trial )?pit|hole|location)( (id|no|number))?$/],
  ["name", /^(sample( (id|no|number|name|code))?|id|identifier|name)$/],
];
const UNIT = /\b(mm|cm|m|ft|feet)\b/i;
const NUMBER = /^\d*[.,]?\d+$/;

/** @param {string} text */
export const isTable = (text) => /[\t\n]/.test(text.trim());

/**
 * A cell in quotes may hold the delimiter or a line break.
 * @param {string} text
 */
function cellsOf(text) {
  const delimiter = ["\t", ";", ","].find((each) => text.includes(each)) ?? "\t";
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${delimiter}\\n]*))(${delimiter}|\\n)`, "gy");
  /** @type {string[][]} */
  const lines = [[]];
  for (const [, quoted, plain, end] of `${text.replace(/\r\n?/g, "\n")}\n`.matchAll(cell)) {
    lines[lines.length - 1].push((quoted?.replaceAll('""', '"') ?? plain).replace(/\s+/g, " ").trim());
    if (end === "\n") lines.push([]);
  }
  return lines.filter((line) => line.some(Boolean));
}

/** @param {string} heading */
function keyOf(heading) {
  const words = heading.toLowerCase().replace(UNIT, "").replace(/[^a-z0-9]+/g, " ").trim();
  return HEADINGS.find(([, fits]) => fits.test(words))?.[0] ?? "";
}

/**
 * With no headings, a second column of numbers after the depth is the depth to the base.
 * @param {string[][]} lines
 * @param {string[]} keys
 */
function inOrder(lines, keys) {
  const after = keys.indexOf("depth") + 1;
  const cells = lines.map((line) => line[after]).filter(Boolean);
  const hasBase = after > 0 && cells.length > 0 && cells.filter((cell) => NUMBER.test(cell)).length * 2 > cells.length;
  return hasBase ? [...keys.slice(0, after), "depth_to", ...keys.slice(after)] : keys;
}

/**
 * @param {string} text
 * @param {string[]} keys Of the box that it was pasted into, and of those to its right.
 * @returns {{rows: Row[], unread: string[]}} `unread` names the columns that have no box.
 */
export function pastedRows(text, keys) {
  const lines = cellsOf(text);
  const named = (lines[0] ?? []).map(keyOf);
  const hasHeadings = named.filter(Boolean).length >= Math.min(2, named.length);
  const headings = hasHeadings ? (lines.shift() ?? []) : [];
  const columns = hasHeadings ? named.map((key, at) => (named.indexOf(key) === at ? key : "")) : inOrder(lines, keys);
  const unit = headings[columns.indexOf("depth")]?.match(UNIT)?.[0].toLowerCase() ?? "m";
  /** @type {Set<string>} */
  const unread = new Set();
  const rows = lines.map((line) => {
    /** @type {Row} */
    const row = {};
    for (const [at, cell] of line.entries()) {
      if (columns[at]) row[columns[at]] = cell;
      else if (cell) unread.add(headings[at] || `column ${at + 1}`);
    }
    const { depth_to, ...boxes } = row;
    if (depth_to && depth_to !== boxes.depth) boxes.depth = `${boxes.depth ?? ""}-${depth_to}`;
    if (unit !== "m" && /\d$/.test(boxes.depth ?? "")) boxes.depth += ` ${unit}`;
    return boxes;
  });
  return { rows, unread: [...unread] };
}
