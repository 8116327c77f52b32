// @ts-check
// What a search finds, as a list of links.
import { get } from "./api.js";
import { badge, button, fill, h, notice } from "./dom.js";
import { workBadge } from "./work-state.js";

/** @typedef {{kind: string, title: string, about: string, href: string, tests: string[]}} Hit */
/** @typedef {{hits: Hit[], has_more: boolean, older_than: number | null}} Found */

/** @param {Hit} hit */
function hitItem({ kind, title, about, href, tests }) {
  const states = tests.map((test) => h("span", kind !== "test" && `${test} `, workBadge(test)));
  const head = h(".row.spread", h("b", title), badge(kind));
  return h("a.hit", { href }, head, about && h("span.small.muted", about), tests.length > 0 && h(".row.small", states));
}

/**
 * @param {string} text
 * @param {number} limit Of each kind.
 * @param {number} [olderThan] Where an earlier search for a class stopped.
 * @returns {Promise<(Node | false)[]>}
 */
export async function hitsFor(text, limit, olderThan) {
  const query = new URLSearchParams({ text, limit: String(limit) });
  if (olderThan) query.set("older_than", String(olderThan));
  /** @type {Found} */
  let found;
  try {
    found = await get(`search?${query}`);
  } catch (error) {
    return [notice(/** @type {Error} */ (error).message, "bad")];
  }
  const { hits, has_more, older_than } = found;
  const older = h(".hits");
  if (older_than) {
    const more = button("Look for this class in older samples", async () => {
      more.setAttribute("aria-disabled", "true");
      fill(older, await hitsFor(text, limit, older_than));
    });
    fill(older, more);
  }
  const nothing = olderThan ? "No older sample has this class." : `Nothing was found for “${text}”.`;
  return [
    ...hits.map(hitItem),
    hits.length === 0 && !older_than && h("p.empty", nothing),
    has_more && h("p.small.muted", `These are up to ${limit} of each kind. Type more to narrow them down.`),
    older,
  ];
}
