// @ts-check
// The Today list. soildaq orders and words it; here each person's own work is put first.
import { watch } from "../api.js";
import { button, context, fill, h, redraw } from "../dom.js";
import { duration } from "../format.js";
import { workBadge } from "../work-state.js";
import { keep } from "./keyed-children.js";

/** @typedef {{label: string, href: string}} Action */
/**
 * @typedef {{key: string, code: string, text: string, subject: string, role: string, level: string,
 *   test: string | null, sample: string | null, when: string | null, due_utc: string | null, action: Action | null}} Part
 */
/** @typedef {Part & {count: number, parts: Part[], see_all: Action | null}} Line */
/** @typedef {{utc: string, complete: boolean, unchecked_reports: number, lines: Line[]}} Today */

const POLL_MS = 2000;
const WHILE_INCOMPLETE_MS = 400;
const LATE_S = 600;
const OTHERS = new Map([
  ["technician", "For an engineer"],
  ["engineer", "For a technician"],
]);
const role = context.person?.role ?? "";

/**
 * @param {Part} line
 * @param {string} utc
 */
function timeText({ when, due_utc, level }, utc) {
  if (!when) return null;
  if (!due_utc) return `Due ${when}`;
  if (level === "later") return `At ${when}`;
  const lateS = (Date.parse(utc) - Date.parse(due_utc)) / 1000;
  return level === "due" && lateS >= LATE_S ? `Due at ${when}, ${duration(lateS)} ago` : `Since ${when}`;
}

/**
 * @param {HTMLElement} element
 * @param {Part} line
 * @param {string} utc
 */
function drawTask(element, line, utc) {
  const { subject, text, test, sample, action } = line;
  const time = timeText(line, utc);
  const about = [test !== subject && test, sample].filter(Boolean).join(" · ");
  element.dataset.code = line.code;
  element.dataset.level = line.level;
  if (action) element.setAttribute("href", action.href);
  redraw(element, [text, time, about, action?.label], () => [
    h("b", subject),
    h(
      ".words",
      h("p", text),
      (time || about || test) && h("p.about", time && h("strong", time), about && h("span", about), test && workBadge(test)),
    ),
    action && h("span.remedy", action.label),
  ]);
}

const makeTask = (/** @type {Part} */ { action }) => /** @type {HTMLElement} */ (h(action ? "a.need" : ".need"));
const keyOf = (/** @type {Part} */ line) => line.key;

/** @param {Line} line */
function makeLine(line) {
  const each = line.parts.length > 0 && h("details", h("summary"), h(".parts"), h("p.rest"));
  return /** @type {HTMLElement} */ (h("li", makeTask(line), each));
}

/**
 * @param {HTMLElement} item
 * @param {Line} line
 * @param {string} utc
 */
function drawLine(item, line, utc) {
  const [task, details] = /** @type {HTMLElement[]} */ ([...item.children]);
  drawTask(task, line, utc);
  if (!details) return;
  const [summary, parts, rest] = /** @type {HTMLElement[]} */ ([...details.children]);
  const { count, see_all: all } = line;
  redraw(summary, count, () => `Each of the ${count}`);
  keep(parts, line.parts, keyOf, makeTask, (element, part) => drawTask(element, part, utc));
  rest.hidden = !all;
  redraw(rest, [count, all], () => all && [`And ${count - line.parts.length} more. `, h("a", { href: all.href }, all.label)]);
}

/**
 * @param {string} name Its class.
 * @param {string} title
 * @param {number} first How many lines are shown until all are asked for. A fault is always shown.
 */
function section(name, title, first) {
  let showsAll = false;
  let again = () => {};
  const [heading, list] = /** @type {HTMLElement[]} */ ([h("h3"), h("ul.needs")]);
  const more = /** @type {HTMLElement} */ (button("", toggle));
  const element = /** @type {HTMLElement} */ (h(`.tasks.${name}`, { hidden: true }, heading, list, more));
  function toggle() {
    showsAll = !showsAll;
    again();
  }
  /**
   * @param {Line[]} lines
   * @param {string} utc
   */
  function show(lines, utc) {
    again = () => show(lines, utc);
    const few = lines.filter((line, index) => index < first || line.level === "fault");
    element.hidden = lines.length === 0;
    more.hidden = few.length === lines.length;
    redraw(heading, lines.length, () => `${title} (${lines.length})`);
    redraw(more, [showsAll, lines.length], () => (showsAll ? "Show fewer" : `Show all ${lines.length}`));
    keep(list, showsAll ? lines : few, keyOf, makeLine, (item, line) => drawLine(item, line, utc));
  }
  return { element, show };
}

/**
 * @param {Today} today
 * @param {Line[]} now
 */
function statusText({ complete, unchecked_reports: unchecked }, now) {
  if (complete) return now.length ? "" : "Nothing needs you now.";
  if (unchecked > 20) return `Checking ${unchecked} issued reports for changes…`;
  return now.length ? "" : "Looking for work…";
}

/** Gives the list, and a function that renews it at once. */
export function todayList() {
  const own = section("own", OTHERS.has(role) ? "Needs you now" : "To do now", 8);
  const others = section("others", OTHERS.get(role) ?? "", 3);
  const later = section("later", "Coming up", 4);
  const status = /** @type {HTMLElement} */ (h("p.muted.calm", "Looking for work…"));
  // Beside the title, so that no line moves under a finger when it comes or goes.
  const checking = /** @type {HTMLElement} */ (h("span.muted.checking", { hidden: true }, "Checking…"));
  const links = h(".row.small", h("a", { href: "/unreported" }, "Tests in no report"), h("a", { href: "/reports" }, "Reports"));
  const element = /** @type {HTMLElement} */ (
    h(
      "section.stack.today",
      { "aria-label": "Today", "aria-busy": "true" },
      h(".row.spread", h("h2", "Today"), checking, links),
      h(".lists", h(".stack", status, own.element, others.element), later.element),
    )
  );
  const isOwn = (/** @type {Line} */ line) => !OTHERS.has(role) || [role, "anyone"].includes(line.role);
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  /** @param {Today} today */
  function show(today) {
    const { lines, utc } = today;
    const now = lines.filter((line) => line.level !== "later");
    own.show(now.filter(isOwn), utc);
    others.show(now.filter((line) => !isOwn(line)), utc);
    later.show(lines.filter((line) => line.level === "later"), utc);
    fill(status, statusText(today, now));
    status.hidden = !status.textContent;
    checking.hidden = today.complete || !status.hidden;
    element.ariaBusy = String(!today.complete);
    clearTimeout(timer);
    if (!today.complete) timer = setTimeout(renew, WHILE_INCOMPLETE_MS);
  }

  const renew = watch("today?wait=false", show, POLL_MS);
  return { element, renew };
}
