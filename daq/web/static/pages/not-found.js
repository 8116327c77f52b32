// @ts-check
import { card, context, fill, h, heading, main } from "../dom.js";
import { hitsFor } from "../search.js";

const SHOWN = 6;
const like = h(".stack");

fill(
  main,
  heading("This page was not found", null),
  h(
    "section.card",
    h("p", context.problem),
    h("p.muted", "Check the address, or use the search box at the top of the page."),
    h(".row", h("a.button.primary", { href: "/" }, "Go to the laboratory"), h("a.button", { href: "/samples" }, "See the samples")),
  ),
  like,
);
if (context.wanted) {
  const hits = h(".hits", await hitsFor(context.wanted.slice(0, 200), SHOWN));
  if (hits.querySelector("a")) fill(like, card("Did you mean one of these?", null, hits));
}
