// @ts-check
// The Settings page: a list of topics, each of which opens its dialogs.
import { announce, get, post, signInLink, start } from "../api.js";
import { badge, button, card, context, fill, h, heading, list, main, may, notice, redraw, toast } from "../dom.js";
import { when } from "../format.js";
import { learnInstrument } from "../learning.js";
import { emailDialog, telegramDialog } from "../settings/alerts.js";
import { coneDialog } from "../settings/cone.js";
import { confirmRemoval } from "../settings/dialog.js";
import { frameDialog } from "../settings/frame.js";
import { instrumentDialog, makeDialog, sharingDialog } from "../settings/instrument.js";
import { UNITS, backupDialog, labDialog } from "../settings/lab.js";
import { letterheadDialog } from "../settings/letterhead.js";
import { methodsDialog } from "../settings/methods.js";
import { phoneCard } from "../settings/phones.js";
import { procedureDialog, stressesText } from "../settings/procedure.js";
import { checkDisplay } from "./instruments-check.js";

/** @typedef {import("../settings/dialog.js").Table & Record<string, any>} Table */

const EVERY_MS = 3000;
const NOT_IN_FORCE = [
  "lab_file_broken",
  "listen_kept",
  "database_not_moved",
  "calibration_kept",
  "instrument_kept",
  "frame_kept",
  "direction_kept",
  "frame_settings_kept",
];
const KINDS = { email: "E-mail", telegram: "Telegram" };

/** @type {Record<string, [string, (settings: any, lab: any) => unknown]>} */
const TOPICS = {
  instruments: ["Instruments", instruments],
  frames: ["Frames", frames],
  cones: ["Cones", cones],
  procedures: ["Procedures", procedures],
  lab: ["Laboratory", laboratory],
  methods: ["Method references", methods],
  letterhead: ["Letterhead", letterhead],
  backups: ["Backups", backups],
  phones: ["Phones", () => phones],
  alerts: ["Alerts", alerts],
  changes: ["Past changes", pastChanges],
};
/** What a topic shows besides the settings. @type {Record<string, string[]>} */
const ALSO = { backups: ["backups"], alerts: ["alerts/destinations", "alerts"], changes: ["settings/changes"] };

const [tabs, troubles, body] = [h("nav.topics", { "aria-label": "Settings" }), h(".stack"), h(".stack")];
/** @type {HTMLElement} */
let phones;
let turn = 0;

const topic = () => (Object.hasOwn(TOPICS, location.hash.slice(1)) ? location.hash.slice(1) : "instruments");
const complain = (/** @type {Error} */ error) => toast(error.message, "bad");

/** A button that is off until its work is over. The page is then brought up to date.
 * @param {string} label @param {() => Promise<unknown>} work */
function action(label, work, style = "") {
  const element = button(label, async () => {
    element.toggleAttribute("disabled", true);
    await work().then(show).catch(complain);
    element.toggleAttribute("disabled", false);
  }, style);
  return element;
}

/** @param {unknown} title @param {unknown[]} facts @param {unknown[]} actions */
const item = (title, facts, ...actions) =>
  h(".item", h("", h("h3", title), facts.filter(Boolean).map((fact) => fact instanceof Node ? fact : h("p.small.muted", fact))), h(".row", actions));
/** @param {unknown[]} items @param {string} none */
const items = (items, none) => (items.length ? h("", items) : h("p.muted", none));
/** @param {[string, unknown][]} pairs */
const facts = (pairs) => h("dl", pairs.map(([label, value]) => h("", h("dt", label), h("dd", value || "None"))));
/** @param {string} path @param {Table} table @param {string} text */
const remove = (path, table, text) => action("Remove", () => confirmRemoval(path, table, text), "danger");

/** Such as "channel 2". @param {Table} table */
const placeText = ({ values }) => (/** @type {string} */ key) => key in values && `${key} ${values[key]}`;

/** @param {any} settings @param {any} lab */
function instruments(settings, { failing }) {
  const rows = settings.instruments.map((/** @type {Table} */ each) =>
    item(
      [each.name, " ", failing.includes(each.name) && badge("No readings", "bad")],
      [
        each.values.description,
        each.make,
        [each.values.port, ...(each.sharing?.keys ?? []).map(placeText(each)), ...each.used_by].filter(Boolean).join(" · "),
        each.display && each.display.state !== "agrees" && notice(each.display.text, each.display.state === "disagrees" ? "bad" : "warn"),
      ],
      action("Change", () => instrumentDialog(settings, each)),
      each.display && each.display.state !== "agrees" && action("Check against the display", () => checkDisplay(each.name)),
      each.kind !== "other" && action("Learn again", () => learnInstrument({ kind: each.kind, again: each })),
      each.kind !== "other" && each.sharing && action("Add another on its port", () => sharingDialog(each)),
      remove("settings/instruments", each, "Its readings and calibrations stay in the records."),
    ),
  );
  const add = [action("Add an instrument", () => learnInstrument(), "primary"), action("Choose a make", () => makeDialog(settings))];
  return [h(".row", add), items(rows, "There are no instruments yet.")];
}

/** @param {any} settings */
function frames(settings) {
  const rows = settings.frames.map((/** @type {Table} */ each) => {
    const { gauge, compression, lever_ratio: lever, weights_kg: weights, loader } = each.values;
    const loading = lever ? `Lever ${lever}:1 · ${weights.length ? `weights of ${weights.join(", ")} kg` : "no weights listed"}` : "No lever given";
    return item(
      each.name,
      [`${gauge} ${compression} as the specimen compresses`, loader ? `Automatic, loaded by ${loader}` : loading],
      action("Change", () => frameDialog(settings, each)),
      remove("settings/frames", each, "Its tests stay in the records. A test that is running on it carries on."),
    );
  });
  return [items(rows, "There are no frames yet."), h(".row", action("Add a frame", () => frameDialog(settings), "primary"))];
}

/** @param {any} settings */
function cones(settings) {
  const rows = settings.cones.map((/** @type {Table} */ each) =>
    item(
      each.name,
      [`${each.values.gauge} ${each.values.penetration} as the cone goes down`],
      action("Change", () => coneDialog(settings, each)),
      remove("settings/cones", each, "Its tests stay in the records."),
    ),
  );
  return [items(rows, "There are no cones yet."), h(".row", action("Add a cone", () => coneDialog(settings), "primary"))];
}

/** @param {any} settings */
function procedures(settings) {
  const rows = settings.procedures.map((/** @type {Table} */ each) =>
    item(
      [each.name, " ", each.is_built_in && badge("Built in"), " ", each.name === settings.lab.values.procedure && badge("Usual", "info")],
      [stressesText(each.values)],
      !each.is_built_in && action("Change", () => procedureDialog(each)),
      action("Copy", () => procedureDialog(undefined, each)),
      !each.is_built_in && remove("settings/procedures", each, "Tests that began with it keep it."),
    ),
  );
  return [h("", rows), h(".row", action("Add a procedure", () => procedureDialog(), "primary"))];
}

/** @param {any} settings */
function laboratory(settings) {
  const { name, units, procedure } = settings.lab.values;
  return [
    facts([["Name", name], ["Units", UNITS[/** @type {"si" | "is"} */ (units)]], ["Usual procedure", procedure]]),
    h(".row", action("Change", () => labDialog(settings), "primary")),
  ];
}

/** @param {any} settings */
function methods(settings) {
  /** @type {import("../settings/methods.js").Reference[]} */
  const references = settings.methods.references;
  return [
    h("p.muted", "soildaq claims no standard for these tests. Reports give the method that you state here, and say that it is yours. Until you state one, they have a gap."),
    facts(references.map(({ title, reference }) => [title, reference ?? badge("Not stated", "warn")])),
    h(".row", action("Change", () => methodsDialog(settings.methods), "primary")),
  ];
}

/** @param {any} settings */
function letterhead(settings) {
  const { address, accreditation, logo } = settings.letterhead.values;
  return [
    h("p.muted", "It heads every report, under the laboratory’s name."),
    facts([["Address", address.join(", ")], ["Accreditation", accreditation], ["Logo", logo && "Yes"]]),
    h(".row", action("Change or preview", () => letterheadDialog(settings.letterhead), "primary")),
  ];
}

/** @param {any} settings @param {any} lab */
function backups({ backup }, { also: [state] }) {
  const warn = (/** @type {string} */ tone) => (/** @type {{text: string}} */ each) => notice(each.text, tone);
  return [
    state.folder && facts([["Folder", state.folder], ["Every", `${state.every_hours} h`], ["Latest", when(state.backups[0]?.made_utc)]]),
    state.attention.map(warn("bad")),
    state.advice_details.map(warn("warn")),
    h(
      ".row",
      action("Change", () => backupDialog(backup), "primary"),
      state.folder && action("Back up now", () => post("backups").then(announce)),
      h("a.button", { href: "/records" }, "Verify or restore"),
    ),
  ];
}

/** @param {any} _settings @param {any} lab */
function alerts(_settings, { also: [{ destinations }, queues] }) {
  const rows = destinations.map((/** @type {Table} */ each) => {
    const kind = KINDS[/** @type {"email" | "telegram"} */ (each.kind)];
    const problem = queues.destinations.find((/** @type {Table} */ queue) => queue.name === each.name)?.problem;
    return item(
      [kind ? `${kind} to ${each.values.to ?? each.values.chat}` : each.name, " ", problem && badge("Not delivered", "bad")],
      [kind ? each.name : "It was written in the lab file, and can be changed only there.", problem && `The last try failed: ${problem}.`],
      kind && action("Change", () => (each.kind === "email" ? emailDialog(each) : telegramDialog(each))),
      action("Send a test", () => post("alerts/trial", { saved: each.name }).then(announce)),
      remove("alerts/destinations", each, "It gets no more alerts."),
    );
  });
  return [
    h("p.muted", "soildaq sends a message when something needs a person."),
    items(rows, "No alerts are sent yet."),
    h(".row", action("Add e-mail", () => emailDialog(), "primary"), action("Add Telegram", () => telegramDialog(), "primary")),
  ];
}

/** @param {any} _settings @param {any} lab */
function pastChanges(_settings, { also: [first] }) {
  /** @param {{changes: {id: number, utc: string, who: string | null, lines: string[]}[], has_more: boolean}} page @returns {unknown} */
  const rows = ({ changes, has_more: hasMore }) => {
    const older = h("", hasMore && button("Show older changes", () =>
      get(`settings/changes?before=${changes.at(-1)?.id}`).then((page) => fill(older, rows(page)), complain)));
    const row = (/** @type {typeof changes[0]} */ { utc, who, lines }) =>
      h(".item", h("", h("h3", `${when(utc)} · ${who ?? "with an editor"}`), list(lines)));
    return [changes.map(row), older];
  };
  return first.changes.length ? h("", rows(first)) : h("p.muted", "Nothing has been changed yet.");
}

async function show() {
  const [own, key] = [++turn, topic()];
  const [settings, live, ...also] = await Promise.all(["settings", "live", ...(ALSO[key] ?? [])].map(get));
  if (own !== turn) return;
  const failing = live.instruments.filter((/** @type {any} */ each) => each.state === "failing").map((/** @type {any} */ each) => each.name);
  const noted = live.attention.filter((/** @type {any} */ each) => NOT_IN_FORCE.includes(each.code));
  const said = (settings.mistake ? [settings.mistake] : noted).map((/** @type {any} */ each) => each.text);
  const [title, draw] = TOPICS[key];
  document.querySelector(".brand span")?.replaceChildren(live.lab);
  redraw(troubles, said, () => said.map((/** @type {string} */ text) => notice(text, settings.mistake ? "bad" : "warn")));
  redraw(tabs, key, () =>
    Object.entries(TOPICS).map(([each, [label]]) => h("a", { href: `#${each}`, "aria-current": each === key && "page" }, label)));
  redraw(body, [key, settings, failing, also], () =>
    h("fieldset", { disabled: Boolean(settings.mistake) }, card(title, null, draw(settings, { failing, also }))));
}

async function page() {
  if (!may("engineer")) return fill(main, heading("Settings"), notice("Only an engineer can see the settings.", "info"));
  phones = phoneCard();
  await show();
  const guide = h("a.button", { href: "/setup" }, "Step by step");
  fill(main, heading("Settings", "Changes apply at once.", guide), troubles, h(".settings", tabs, body));
  addEventListener("hashchange", () => show().catch(complain));
  // Others change the settings too. A failure is shown by the next thing that the user does.
  setInterval(() => document.hidden || document.querySelector("dialog") || show().catch(() => {}), EVERY_MS);
}

if (context.person) start(page);
else location.replace(signInLink());
