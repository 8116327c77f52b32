import { post } from "../api.js";
import { context, fill, h, main, notice } from "../dom.js";
import { form } from "../forms.js";

async function signIn(given) {
  await post("session", given);
  const wanted = new URL(new URLSearchParams(location.search).get("next") ?? "/", location);
  location.replace(wanted.origin === location.origin ? wanted.href : "/");
}

const UNCLAIMED = "This laboratory has no account yet. To make the first, open the address that soildaq printed when it started.";
const USED = "That address works only once, and this laboratory has its first account already. Sign in with it.";
const isFromWelcome = new URLSearchParams(location.search).get("next") === "/welcome";
const problem = h(".stack", context.is_claimed ? isFromWelcome && notice(USED, "info") : notice(UNCLAIMED, "info"));
const fields = [
  { key: "name", label: "Name", required: true },
  { key: "password", label: "Password", kind: "password", required: true },
];
fill(
  main,
  h(
    ".card",
    h(".row", h("img", { src: "/static/icon.svg", alt: "", width: 40 }), h("h1", "Sign in to soildaq")),
    problem,
    form(fields, "Sign in", signIn),
    h("p.small.muted", "No account, or no password? Ask an engineer, or run ", h("code", "soildaq user set"), " on the lab's computer."),
  ),
);
main.querySelector("[name=name]").autocomplete = "username";

// A link carries its token after the #, which reaches no server's log.
const token = new URLSearchParams(location.hash.slice(1)).get("token");
if (token) signIn({ token }).catch((error) => fill(problem, notice(error.message, "bad")));
