// What was recorded of a consolidation test: its readings and its history.
import { get, route } from "../api.js";
import { fill, h, notice } from "../dom.js";
import { when } from "../format.js";
import { section } from "../sections.js";

const ROWS_AT_ONCE = 500;
const RECENT_EVENTS = 12;

/** A card whose content is fetched only while it is open. */
function folded(title, content, isOpen = false) {
  const body = h(".stack");
  const card = h("details.card", { open: isOpen }, h("summary", title), body);
  let turn = 0;
  card.refresh = async () => {
    const own = ++turn;
    const shown = card.open && (await content().catch((error) => notice(error.message, "bad")));
    if (own === turn) fill(body, shown);
  };
  card.addEventListener("toggle", () => card.checkVisibility() && card.refresh());
  return card;
}

function inParts(described, count = ROWS_AT_ONCE) {
  const card = section({ ...described, rows: described.rows.slice(0, count) });
  const more = () => card.replaceWith(inParts(described, 4 * count));
  const left = described.rows.length - count;
  if (left > 0) card.append(h("button", { onclick: more }, `Show more (${left} left)`));
  return card;
}

export const readings = (test, stage) =>
  folded("Readings of the selected stage (Appendix B)", async () => {
    const { sections } = await get(route`tests/${test()}/stages/${stage()}/appendix-b`);
    return sections.length ? sections.map((each) => inParts(each)) : h("p.muted", "None yet.");
  });

export const history = (test) =>
  folded("History and notes", async () => {
    const { history: entries } = await get(route`tests/${test()}/history`);
    const entry = ({ utc, who, text, why }) =>
      h("li", h("p.small.muted", `${when(utc)} · ${who}`), h("p", text, why && h("i", ` Reason: ${why}`)));
    const recent = entries.reverse().map(entry);
    const earlier = recent.splice(RECENT_EVENTS);
    return [
      h("ol.history", recent),
      earlier.length > 0 && h("details", h("summary", `${earlier.length} earlier`), h("ol.history", earlier)),
    ];
  }, true);
