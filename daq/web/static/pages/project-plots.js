// @ts-check
// A project's plots. A phone shows the plots against depth one at a time.
import { fill, h } from "../dom.js";
import { showFigures } from "../plot.js";

/** @typedef {{title: string}} Figure */

/**
 * Gives a function that draws them. Call it again when the element is shown, since a hidden plot cannot be drawn.
 * @param {Element} element
 * @param {{depth_figures: Figure[], overlay_figures: Figure[]}} figures
 * @param {MediaQueryList} isPhone
 */
export function projectPlots(element, { depth_figures: depths, overlay_figures: overlays }, isPhone) {
  const [depthCards, overlayCards] = [h(".depths"), h(".overlays")];
  const options = depths.map(({ title }) => h("option", title));
  const choice = /** @type {HTMLSelectElement} */ (h("select", { onchange: draw }, options));
  fill(
    element,
    depths.length > 0 && h("h2", "Results against depth"),
    depths.length > 1 && h("label.field.which-plot", h("span", "Result"), choice),
    depths.length > 0 && depthCards,
    overlays.length > 0 && [h("h2", "Samples compared"), overlayCards],
    depths.length + overlays.length === 0 && h("p.card.empty", "There is nothing to plot yet."),
  );

  async function draw() {
    if (element.hasAttribute("hidden")) return;
    await showFigures(depthCards, isPhone.matches ? depths.filter((_, index) => index === choice.selectedIndex) : depths);
    await showFigures(overlayCards, overlays);
  }
  return draw;
}
