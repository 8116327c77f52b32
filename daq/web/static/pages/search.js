// @ts-check
import { fill, h, heading, main } from "../dom.js";
import { hitsFor } from "../search.js";

const SHOWN = 50;
const text = (new URLSearchParams(location.search).get("text") ?? "").trim();
const box = /** @type {HTMLInputElement} */ (document.querySelector(".top input"));
const hits = h(".card.hits", h("p.empty", text ? "Searching…" : "Type in the search box at the top of the page."));

box.value = text;
fill(main, heading("Search", "A sample, project, test, tin, class or report number"), hits);
if (text) fill(hits, await hitsFor(text, SHOWN));
else box.focus();
