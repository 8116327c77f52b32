// Forms and dialogs, from a list of fields.
//
// A field is {key, label, kind, value, choices, required, hint, rows}. Its kind is text (the default),
// number, numbers, choice, flag, long, date, password or file. A choice is a value or [value, label].
import { announce } from "./api.js";
import { fill, h, notice, showDialog } from "./dom.js";

export function input({ key, kind = "text", value, choices, required, rows }) {
  const common = { name: key, required };
  if (kind === "choice") {
    const pairs = choices.map((each) => (Array.isArray(each) ? each : [each, each]));
    const options = [...(required ? [] : [["", ""]]), ...pairs];
    return h("select", common, options.map(([v, text]) => h("option", { value: v, selected: v === value }, text)));
  }
  if (kind === "flag") return h("input", { name: key, type: "checkbox", checked: Boolean(value) });
  if (kind === "long" || rows) return h("textarea", { ...common, rows: rows ?? 3 }, value);
  const type = ["date", "password", "file"].includes(kind) ? kind : "text";
  // Not type=number, which changes its value under a scrolling finger and hides a mistyped one.
  const inputmode = kind === "number" ? "decimal" : null;
  return h("input", { ...common, type, inputmode, value, autocomplete: type === "text" && "off" });
}

export const field = (spec) =>
  h("label.field", h("span", spec.label), input(spec), spec.hint && h("small", spec.hint));

function number(text, label) {
  // 1,250 could be either of two numbers.
  const plain = /^-?[1-9]\d*,\d{3}$/.test(text) ? "" : text.replace(",", ".");
  if (!/^-?(\d+\.?\d*|\.\d+)$/.test(plain)) throw new Error(`${label}: “${text}” is not a number.`);
  return Number(plain);
}

function numbers(text, label) {
  // 0,5 could be one number or two.
  if (/\d,\d/.test(text)) throw new Error(`${label}: put spaces between numbers, and a full stop for decimals.`);
  return text.split(/[\s,;]+/).filter(Boolean).map((each) => number(each, label));
}

/** What was filled in. Empty fields are left out. */
export function read(element, fields) {
  const values = {};
  for (const { key, kind, label, required } of fields) {
    const control = element.elements.namedItem(key);
    const text = kind === "password" ? control.value : control.value.trim();
    if (kind === "flag") values[key] = control.checked;
    // The browser takes a box of spaces as filled in.
    else if (text === "" && required) throw new Error(`Fill in “${label}”.`);
    else if (text === "") continue;
    else if (kind === "file") values[key] = control.files[0];
    else if (kind === "number") values[key] = number(text, label);
    else if (kind === "numbers") values[key] = numbers(text, label);
    else values[key] = text;
  }
  return values;
}

/** If submit throws, the reason is shown and nothing typed is lost. */
export function form(fields, verb, submit, ...buttons) {
  const problem = h(".stack", { role: "alert" });
  const button = h("button.primary", verb);
  const layout = fields.length > 3 ? ".fields" : ".stack";
  const element = h("form.stack", h(layout, fields.map(field)), problem, h(".row", button, buttons));
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = true;
    try {
      fill(problem);
      await submit(read(element, fields));
    } catch (error) {
      fill(problem, notice(error.message, "bad"));
    }
    button.disabled = false;
  });
  return element;
}

/** Resolves to submit's answer, which it announces, or to null if the dialog is closed. */
export function ask({ title, text, fields = [], verb = "Save", submit }) {
  return new Promise((resolve) => {
    let answer = null;
    const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const done = async (values) => {
      answer = announce(await submit(values)) ?? {};
      dialog.close();
    };
    const dialog = showDialog(title, h("h2", title), text && h("p.muted", text), form(fields, verb, done, cancel));
    dialog.addEventListener("close", () => resolve(answer));
  });
}

export const WHY = { key: "why", label: "Reason", required: true };
