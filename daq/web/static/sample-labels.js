// @ts-check
// Two projects can each have a BH1-3. Wherever work is done on one, its project is shown too.
import { get } from "./api.js";

const REFRESH_MS = 30_000; // a bench's page stays open for days

/** @type {Map<string, string>} */
let labels = new Map();

async function refresh() {
  const answer = await get("shared-names").catch(() => null);
  if (answer) labels = new Map(Object.entries(answer.labels));
}

await refresh();
setInterval(refresh, REFRESH_MS);

/**
 * The words to show for a sample's code: P1/BH1-3 if another project has a BH1-3 too.
 * @param {string} code
 */
export const sampleLabel = (code) => labels.get(code) ?? code;
