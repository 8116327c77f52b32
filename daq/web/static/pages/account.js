import { act, get, post, request, route, signInLink, start } from "../api.js";
import { badge, button, card, context, fill, h, heading, main, may, table } from "../dom.js";
import { when } from "../format.js";
import { ask } from "../forms.js";

const ROLE = { key: "role", label: "Role", kind: "choice", choices: ["viewer", "technician", "engineer"] };
const PASSWORD = { key: "password", label: "Password", kind: "password", hint: "At least 8 characters." };

const DESIGNATION = { key: "designation", label: "Designation", hint: "As reports print it, such as Quality Manager." };

async function signOut() {
  await request("DELETE", "session");
  location.href = "/login";
}

const changePassword = () =>
  ask({
    title: "Change your password",
    fields: [
      { key: "old", label: "Present password", kind: "password", required: true },
      { ...PASSWORD, key: "new", label: "New password", required: true },
    ],
    submit: (values) => post("password", values),
  });

/** @param {string} value */
const changeDesignation = (value) =>
  ask({
    title: "Your designation",
    text: "Reports that are issued already keep the old one.",
    fields: [{ ...DESIGNATION, value }],
    submit: ({ designation = "" }) => post("designation", { designation }),
  }).then(show);

async function ownDesignation() {
  /** @type {{people: {name: string, designation: string}[]}} */
  const { people } = await get("people");
  const designation = people.find(({ name }) => name === context.person.name)?.designation ?? "";
  const words = designation ? h("p", designation) : h("p.muted", "None yet. Reports print it under your name.");
  return card("Your designation", button("Change designation", () => changeDesignation(designation)), words);
}

const addAccount = () =>
  ask({
    title: "Add an account",
    fields: [
      { key: "name", label: "Name", required: true, hint: "As it should appear in the records." },
      { ...ROLE, value: "technician", required: true },
      DESIGNATION,
      { ...PASSWORD, required: true },
    ],
    submit: (values) => post("accounts", { ...values, only_new: true }),
  }).then(show);

const editAccount = ({ name, role, disabled, designation }) =>
  ask({
    title: `Change the account of ${name}`,
    fields: [
      { ...ROLE, value: role, required: true },
      { ...DESIGNATION, value: designation },
      { ...PASSWORD, label: "New password", hint: "Leave it empty to keep the present one." },
      { key: "disabled", label: "Disabled", kind: "flag", value: disabled },
      { key: "why", label: "Reason", hint: "Optional. It is kept in the records." },
    ],
    // Only what was changed here is sent, so that it cannot undo what somebody else has just done.
    submit: (values) =>
      post("accounts/change", {
        ...values,
        name,
        role: values.role === role ? null : values.role,
        designation: (values.designation ?? "") === designation ? null : (values.designation ?? ""),
        disabled: values.disabled === disabled ? null : values.disabled,
      }),
  }).then((answer) => (answer && name === context.person.name ? location.reload() : show()));

async function addToken(accounts) {
  let token;
  await ask({
    title: "Make an API token",
    fields: [
      { key: "label", label: "What it is for", required: true },
      { key: "account", label: "Account", kind: "choice", choices: accounts.map((each) => each.name), required: true },
      { ...ROLE, label: "It may do no more than a", required: true },
    ],
    submit: async (values) => void ({ token } = await post("tokens", values)),
  });
  await show();
  const text = ["Copy it now; it is not shown again. ", h("code", token)];
  if (token) ask({ title: "The token", text, verb: "Done", submit: () => {} });
}

function administration({ accounts, tokens }) {
  const accountRow = (each) => [
    [each.name, each.designation && h("p.small.muted", each.designation)],
    each.disabled ? badge("disabled") : each.role,
    button("Change", () => editAccount(each)),
  ];
  const tokenRow = (each) => [
    each.label,
    each.role ? `${each.account}, as ${each.role}` : each.account,
    when(each.made_utc),
    button("Revoke", () => act(route`tokens/${each.id}/revoke`).then(show)),
  ];
  const last = { heading: "Action", numeric: true };
  return [
    card("Accounts", button("Add an account", addAccount), table(["Name", "Role", last], accounts.map(accountRow))),
    card(
      "API tokens",
      button("Make a token", () => addToken(accounts)),
      tokens.length ? table(["For", "Account", "Made", last], tokens.map(tokenRow)) : h("p.muted", "None."),
    ),
  ];
}

async function show() {
  const { name, role } = context.person;
  const records = may("engineer") && h("a.button", { href: "/records" }, "Records and backups");
  const actions = [records, button("Change password", changePassword), button("Sign out", signOut)];
  fill(main, heading(name, `Signed in as ${role}`, actions), may("technician") && (await ownDesignation()), may("engineer") && administration(await get("accounts")));
}

if (context.person) start(show);
else location.replace(signInLink());
