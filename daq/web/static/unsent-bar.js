// @ts-check
// On every page: the values that were typed in this browser, and that soildaq has not stored.
import { ask } from "./ask.js";
import { button, h, main, may, redraw, showDialog } from "./dom.js";
import { describe } from "./unsent-questions.js";
import { areAllKept, drop, onUnsentChange, unsent } from "./unsent-store.js";
import { isOwn, sendAgain } from "./unsent.js";

/** @typedef {import("./unsent-store.js").Unsent} Unsent */

const [summary, problems, listed] = [h(""), h(".problems", { role: "alert" }), h(".stack")];
const bar = h("section.unsent", { "aria-label": "Values that are not stored", hidden: true }, summary, problems);

/** @param {Unsent} value */
function whyWaiting(value) {
  if (value.problem) return value.problem;
  if (!isOwn(value)) return `It will be sent when ${value.who} signs in here.`;
  return "It will be sent when contact returns.";
}

/** @param {Unsent} value */
function askToDrop(value) {
  const text = value.mayBeStored ? "It may already have reached soildaq. Check afterwards." : "It has not been stored.";
  return ask({ title: `Drop ${describe(value)}?`, text, verb: "Drop it", submit: () => drop(value.id) });
}

/** @param {Unsent} value */
function actions(value) {
  const canSend = may("technician") && (value.problem || !isOwn(value));
  // What was typed a moment ago is still in the person's mind.
  const isFresh = value.problem && !value.hasWaited && isOwn(value);
  return h(
    ".row",
    canSend && button(value.problem ? "Send again" : "Send it now", () => sendAgain(value.id)),
    button("Drop it", () => (isFresh ? drop(value.id) : askToDrop(value))),
  );
}

/** @param {Unsent} value */
const line = (value) =>
  h(
    `.notice.${value.problem ? "bad" : "warn"}`,
    h("p", h("b", value.problem ? "Not saved: " : "Not sent: ", h("a", { href: value.href }, describe(value)))),
    h("p", whyWaiting(value)),
    actions(value),
  );

function showAll() {
  const title = "Values that are not stored";
  const dialog = showDialog(title, h("h2", title), listed, button("Close", () => dialog.close()));
  dialog.classList.add("unsent-list");
  draw();
}

/** @param {[number, boolean]} state */
function summaryLine([count, isKept]) {
  const lead = count === 1 ? "1 value is not sent yet. " : `${count} values are not sent yet. `;
  const advice = isKept ? "Kept on this device." : "This browser cannot keep them. Do not close this page.";
  return count > 0 && h(".notice.warn.row.spread", h("span", h("b", lead), advice), button("Show", showAll));
}

function draw() {
  const all = unsent();
  const shown = all.filter(({ hasWaited, problem }) => hasWaited || problem);
  const refused = shown.findLast(({ problem }) => problem);
  const lines = (/** @type {Unsent[]} */ values) => values.map((each) => [each.id, describe(each), whyWaiting(each)]);
  bar.hidden = shown.length === 0;
  redraw(summary, [refused && shown.length === 1 ? 0 : shown.length, areAllKept()], summaryLine);
  redraw(problems, lines(refused ? [refused] : []), () => refused && line(refused));
  if (listed.isConnected) redraw(listed, lines(all), () => (all.length ? all.map(line) : h("p", "None are left.")));
}

const banner = /** @type {HTMLElement} */ (document.getElementById("connection"));
new ResizeObserver(() => (bar.style.top = `${banner.offsetHeight}px`)).observe(banner);
document.head.append(h("link", { rel: "stylesheet", href: "/static/unsent.css" }));
main?.before(bar);
onUnsentChange(draw);
draw();
