// Drawing a figure's description with plotly.js, which is fetched only when a plot is needed.
import { context, fill, h } from "./dom.js";
import { BELOW_BANDS, placeLabels } from "./plot-labels.js";

const INK = "#1c2733";
const NARROW_PX = 480;
const LONG_LABEL = 18; // letters
const LEAST_PLOT_PX = 300;
const LEGEND_LINE_PX = 20;
const DASHES = { solid: "solid", dashed: "dash", dotted: "dot" };
const SYMBOLS = { circle: "circle", square: "square", triangle: "triangle-up", cross: "x", diamond: "diamond" };
const LEGEND = { orientation: "h", x: 0, font: { size: 11 }, itemclick: false, itemdoubleclick: false };
export const LEGEND_BELOW = { ...LEGEND, yref: "container", y: 0, yanchor: "bottom" };
let loading;

function plotly() {
  loading ??= new Promise((resolve) => {
    const onerror = () => resolve((loading = null)); // the next drawing tries again
    document.head.append(h("script", { src: context.plotly, onload: () => resolve(window.Plotly), onerror }));
  });
  return loading;
}

// plotly.js reads a little HTML in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const SUBSCRIPT = /(?<=(?:^|[\s(])[a-zA-Z])_([a-z]{1,2})\b/g;

/** Our own words, with the v of c_v set as a subscript. Not for what a user typed. */
export const subscripted = (text) => text.split(SUBSCRIPT).map((part, n) => (n % 2 ? h("sub", part) : part));

/** Where a value lies along an axis, in a space in which the axis is linear. */
export const along = ({ scale }, value) =>
  scale === "log" ? Math.log10(value) : scale === "sqrt" ? Math.sign(value) * Math.sqrt(Math.abs(value)) : value;

function share(axis, value) {
  const [low, high] = axis.limits.map((limit) => along(axis, limit));
  const part = (along(axis, value) - low) / (high - low);
  return axis.reversed ? 1 - part : part;
}

/** Where values lie on a plot that has been drawn, in pixels from its corner. Both axes need limits. */
export function pixelsOf(plot, figure) {
  const area = plot._fullLayout._size; // plotly.js has no public way to ask for this
  return {
    area,
    x: (value) => area.l + area.w * Math.min(Math.max(share(figure.x, value), 0), 1),
    y: (value) => area.t + area.h * (1 - share(figure.y, value)),
  };
}

// plotly.js has a log axis but no square-root one, so those values are given as their roots.
const given = (axis, value) => (axis.scale === "sqrt" ? along(axis, value) : value);

function rootTicks(greatest) {
  const rough = Math.sqrt(greatest) / 7;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((n) => n * power).find((each) => each >= rough) ?? 1;
  const tickvals = Array.from({ length: 12 }, (_, n) => n * step);
  return { tickvals, ticktext: tickvals.map((root) => String(Number((root * root).toPrecision(4)))) };
}

function axisLayout(axis, values) {
  const range = axis.limits?.map((limit) => along(axis, limit));
  const [least, greatest] = axis.limits ?? [Math.min(...values), Math.max(...values)];
  return {
    title: { text: plain(axis.title).replace(SUBSCRIPT, "<sub>$1</sub>"), standoff: 8 },
    ...(range ? { range: axis.reversed ? range.reverse() : range } : { autorange: axis.reversed ? "reversed" : true }),
    ...(axis.scale === "log" && { type: "log", dtick: greatest > 500 * least ? 1 : "D2", minorloglabels: "complete" }),
    ...(axis.scale === "sqrt" && rootTicks(greatest)),
    exponentformat: "none",
    gridcolor: "#e6eaef",
    linecolor: "#9aa5b1",
    zeroline: false,
    automargin: true,
    fixedrange: true, // a finger on a plot should scroll the page
  };
}

function trace(figure, series) {
  const style = context.styles[series.role];
  const symbol = style.marker && SYMBOLS[style.marker] + (style.hollow ? "-open" : "");
  return {
    x: series.x.map((value) => given(figure.x, value)),
    y: series.y.map((value) => given(figure.y, value)),
    customdata: series.x,
    meta: series.role,
    name: plain(series.label),
    showlegend: Boolean(series.label),
    mode: [style.line && "lines", style.marker && "markers"].filter(Boolean).join("+"),
    line: { color: style.colour, dash: DASHES[style.line], width: 1.5 * style.width_pt },
    marker: { color: style.colour, symbol, size: series.x.length > 80 ? 5 : 8 },
    ...(style.marker ? { hovertemplate: "%{customdata:.4~g}, %{y:.5~g}<extra></extra>" } : { hoverinfo: "skip" }),
  };
}

function marksTrace(figure) {
  return {
    x: figure.marks.map((mark) => given(figure.x, mark.x)),
    y: figure.marks.map((mark) => given(figure.y, mark.y)),
    mode: "markers",
    cliponaxis: false,
    marker: { symbol: "diamond", size: 8, color: "#fff", line: { color: INK, width: 1.3 } },
    showlegend: false,
    hoverinfo: "skip",
  };
}

/** Draw, or redraw, in an element that is on the page. Resolves to plotly's own element. */
async function draw(element, figure, layout = {}) {
  const Plotly = await plotly();
  if (!Plotly) return fill(element, h("p.empty", "The plot could not be fetched. Reload the page."));
  element.querySelector("p.empty")?.remove();
  const shown = figure.series.filter((series) => series.x.length);
  // On a narrow screen a long legend takes a line for each entry, and would squeeze the plot.
  const named = shown.filter((series) => series.label);
  const isLong = named.some((series) => series.label.length > LONG_LABEL) && element.clientWidth < NARROW_PX;
  element.style.minHeight = isLong ? `${LEAST_PLOT_PX + LEGEND_LINE_PX * named.length}px` : "";
  const drawn = await Plotly.react(
    element,
    [...shown.map((series) => trace(figure, series)), marksTrace(figure)],
    {
      xaxis: axisLayout(figure.x, shown.flatMap((series) => series.x)),
      yaxis: {
        ...axisLayout(figure.y, shown.flatMap((series) => series.y)),
        domain: figure.bands?.length ? BELOW_BANDS : [0, 1],
      },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
      legend: { ...LEGEND, y: 1.02, yanchor: "bottom" },
      hovermode: "closest",
      dragmode: false,
      ...layout,
    },
    { displayModeBar: false, responsive: true },
  );
  placeLabels(drawn, figure);
  // The window may have changed its width while this plot was hidden.
  if (element.clientWidth && Math.abs(drawn._fullLayout.width - element.clientWidth) > 1) Plotly.Plots.resize(drawn);
  return drawn;
}

/** A card for one figure. Put it on the page, then call its show(figure) as often as needed. */
export function figureCard() {
  const [title, result, plot, caption] = [h("h2"), h("p.result"), h(".plot"), h("figcaption.small.muted")];
  const card = h("figure.card", title, result, plot, caption);
  card.show = (figure, layout) => {
    fill(title, figure.title);
    const parts = figure.result.map((part, n) => [n > 0 && " · ", h("span", subscripted(part))]);
    fill(result, parts).classList.toggle("doubtful", figure.doubtful);
    fill(caption, figure.caption);
    return draw(plot, figure, layout);
  };
  return card;
}

/** Keep a container's cards in step with a list of figures. */
export function showFigures(container, figures) {
  while (container.children.length > figures.length) container.lastChild.remove();
  while (container.children.length < figures.length) container.append(figureCard());
  return Promise.all(figures.map((figure, index) => container.children[index].show(figure)));
}
