// Building the page. Text only ever becomes text nodes, so nothing that a user typed can run.

export const context = JSON.parse(document.getElementById("context").textContent);
export const main = document.querySelector("main");

const ROLES = ["viewer", "technician", "engineer"];
export const may = (role) => ROLES.indexOf(context.person?.role) >= ROLES.indexOf(role);

/** h("a.button", {href, onclick}, "text", child, [more]). Null and false are left out. */
export function h(tag, ...rest) {
  const [name, ...classes] = tag.split(".");
  const isSvg = ["svg", "path", "circle", "line"].includes(name);
  const element = isSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name || "div");
  element.classList.add(...classes.filter(Boolean));
  const properties = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (isShown(value)) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, rest);
}

const isShown = (value) => value != null && value !== false;

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isShown));
  return element;
}

const drawn = new WeakMap();

/** Redraw only when the data have changed, so that a button is not replaced under a finger. */
export function redraw(element, data, draw) {
  const key = JSON.stringify(data);
  if (drawn.get(element) === key) return;
  drawn.set(element, key);
  fill(element, draw(data));
}

/** tone is info, good, warn or bad. */
export const badge = (text, tone = "") => h(`span.badge.${tone}`, text);
export const notice = (text, tone = "") => h(`.notice.${tone}`, text);
export const button = (text, onclick, style = "") => h(`button.${style}`, { type: "button", onclick }, text);
export const card = (title, action, ...body) => h("section.card", h(".row.spread", h("h2", title), action), body);
export const list = (sentences) => h("ul.notes", sentences.map((each) => h("li", each)));

/** A value in words, such as a soil's name, is set smaller so that no word is broken. */
export function stat(label, value, unit) {
  const isWords = typeof value === "string" && /\p{Ll}{3}/u.test(value);
  const shown = h("b", value ?? "–", value != null && unit && h("small", unit));
  return h(isWords ? ".stat.in-words" : ".stat", h("span", label), shown);
}

export function heading(title, subtitle, ...actions) {
  const words = h("", h("h1", title), subtitle && h("p.muted", subtitle));
  return h(".row.spread", words, h(".row", actions));
}

/** A column is its heading, or {heading, unit, numeric}. A cell is text or an element. */
export function table(columns, rows) {
  const described = columns.map((each) => (typeof each === "string" ? { heading: each } : each));
  const kind = (index, cell) =>
    described[index].numeric ? "number" : typeof cell === "string" && cell.length > 40 ? "words" : "";
  const head = described.map(({ heading, unit }, i) =>
    heading || unit ? h(`th.${kind(i)}`, heading, h("small", unit)) : h("td"),
  );
  const body = rows.map((row) => h("tr", row.map((cell, i) => h(`td.${kind(i, cell)}`, cell))));
  return scrolling(h("table", h("thead", h("tr", head)), h("tbody", body)));
}

/** Around a table that may be wider than the screen. */
export function scrolling(wide) {
  const box = h(".scroll", { tabindex: 0, onscroll: () => blurCutNumbers(box) }, wide);
  const observer = new ResizeObserver(() => blurCutNumbers(box));
  observer.observe(box);
  observer.observe(wide);
  return box;
}

/** Half of 48.0 would read as 48, or as 8.0. So a number is blurred until all of it is in view. */
function blurCutNumbers(box) {
  const isWide = box.scrollWidth > box.clientWidth;
  if (!isWide && !box.querySelector(".cut")) return;
  const { left, right } = box.getBoundingClientRect();
  const first = box.querySelector("tbody tr > *");
  const isPinned = first && getComputedStyle(first).position === "sticky";
  const edges = [isPinned ? first.getBoundingClientRect().right : left, right];
  const contents = document.createRange();
  const isCut = (cell) => {
    if (!/[0-9]/.test(cell.textContent)) return false;
    contents.selectNodeContents(cell);
    const own = contents.getBoundingClientRect();
    return own.width < right - edges[0] && edges.some((edge) => own.left < edge - 1 && own.right > edge + 1);
  };
  const cells = [...box.querySelectorAll("tbody td:not(.words)")].map((cell) => [cell, isWide && isCut(cell)]);
  for (const [cell, cut] of cells) cell.classList.toggle("cut", cut);
}

/** A modal dialog, which leaves the page when it is closed. */
export function showDialog(label, ...children) {
  const dialog = h("dialog", { "aria-label": label, onclose: () => dialog.remove() }, h(".stack", children));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function toast(text, tone = "good") {
  const note = notice(text, tone);
  note.addEventListener("click", () => note.remove());
  document.getElementById("toasts").append(note);
  setTimeout(() => note.remove(), tone === "good" ? 5000 : 15000);
}
