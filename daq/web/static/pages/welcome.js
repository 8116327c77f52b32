// @ts-check
// Claiming a new laboratory: its name, and the first account.
import { post } from "../api.js";
import { context, fill, h, main, notice } from "../dom.js";
import { field, form } from "../forms.js";

const FIELDS = [
  { key: "lab_name", label: "Name of the laboratory", value: context.name, required: true, hint: "It is printed on reports." },
  { key: "name", label: "Your name", required: true, hint: "You sign in with it, and records carry it." },
  { key: "password", label: "Choose a password", kind: "password", required: true, hint: "At least 8 characters." },
];
const NO_SECRET = "Open the whole address that soildaq printed when it started. It has a # in it.";

/** @param {Record<string, string>} values */
async function claim(values) {
  const { warning_details } = await post("claim", { ...values, secret: location.hash.slice(1) });
  const texts = warning_details.map((/** @type {{text: string}} */ { text }) => notice(text, "warn"));
  if (texts.length) fill(claiming, texts, h("a.button.primary", { href: "/setup" }, "Go on"));
  else location.replace("/setup");
}

const claiming = form(FIELDS, "Create the laboratory", claim);
const { lab_name: labName, name, password } = claiming.elements;
name.autocomplete = "username";
password.autocomplete = "new-password";

const reveal = field({ key: "reveal", label: "Show the password", kind: "flag" });
reveal.addEventListener("change", () => (password.type = password.type === "text" ? "password" : "text"));
password.parentElement.after(reveal);

function show() {
  const title = h(".row", h("img", { src: "/static/icon.svg", alt: "", width: 40 }), h("h1", "Welcome to soildaq"));
  fill(main, h(".card", title, location.hash ? claiming : notice(NO_SECRET, "warn")));
  labName.focus();
}

// An address that differs only after the # does not load the page again.
addEventListener("hashchange", show);
show();
