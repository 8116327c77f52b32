// @ts-check
// The two ways to mount a frame's gauge, as pictures. Neither is chosen beforehand, because a wrong
// one would turn compression into swelling.
import { h } from "../dom.js";

/** @param {string} part @param {string} d */
const shape = (part, d) => h(`path.${part}`, { d });
/** @param {number} cx @param {number} cy @param {string} plunger */
const gauge = (cx, cy, plunger) => [shape("plunger", plunger), h("circle", { cx, cy, r: 13 }), shape("needle", `M${cx} ${cy}l6 -7`)];

/** @param {string} value @param {string} title @param {string} words @param {unknown[]} parts */
function choice(value, title, words, ...parts) {
  const cell = [shape("base", "M6 108h60"), shape("soil", "M14 88h44v18h-44z"), shape("moving", "M14 78h44v10h-44z")];
  const arrow = shape("arrow", "M21 52v20m-6 -7l6 7l6 -7");
  const picture = h("svg", { viewBox: "0 0 120 112", "aria-hidden": "true" }, cell, arrow, parts);
  return h("label", picture, h("span", h("input", { type: "radio", name: "mounting", value }), h("b", title)), h("span.small", words));
}

/** @param {(mounting: "out" | "in") => void} onChoice */
export const mountingChoice = (onChoice) =>
  h(
    "fieldset.mounting",
    { onchange: (/** @type {any} */ event) => onChoice(event.target.value) },
    h("legend", "Look at your frame. When the cap goes down, what does the plunger do?"),
    h(
      ".pair",
      choice("out", "It comes out", "The cap moves away from the gauge.", gauge(42, 22, "M42 35v43")),
      choice(
        "in",
        "It is pushed in",
        "The cap, or an arm, moves towards the gauge.",
        shape("moving", "M39 78v-40h68v6h-62v34z"),
        gauge(96, 92, "M96 79v-35"),
      ),
    ),
  );
