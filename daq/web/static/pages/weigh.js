import { get, signIn, start } from "../api.js";
import { badge, button, fill, h, heading, main, may, redraw } from "../dom.js";
import { fixed, testLink } from "../format.js";
import { WHY, ask } from "../forms.js";
import { workBadge } from "../work-state.js";
import { awaiting, cableHeading, cableInstrument, entryForm } from "./keyboard.js";
import {
  Station, drawSheetChoice, muteButton, newsNotice, nextLines, query, remember, stepOf, worklist,
} from "./station.js";
import { questionCard, unansweredNotices } from "./weigh-question.js";
import { offerCorrection } from "./weigh-tares.js";
import { ovenCard, owedTares, registerCard } from "./weigh-tins.js";

const MODES = { oven: "From the oven", sheet: "Fill a sheet", empty: "Empty tins" };
const HINTS = {
  oven: "In any order. Each dry mass finds its own sheet.",
  sheet: "A free tin goes on the next row of the sheet.",
  empty: "Each empty mass goes into the register.",
};
const POLL_MS = 250;
const LISTS_MS = 30000;
const MOST_CAPTURES = 6;
const LIKE_A_MASS = /^[-+]? *\d*[.,]\d+ *g?$/i;

let balance;
let entry;
let mode = query.has("test") ? "sheet" : query.get("mode") === "empty" ? "empty" : "oven";
let test = query.get("test");
let row = Number(query.get("row")) || null; // where the next tin goes, if a link said so
let sheets = null;
let tins = null;
let captures = [];
let lastStored = null; // the box of the last capture
let asked = 0;

const loading = () => h("p.muted", "Loading…");
const parts = {
  modes: h(".modes", { role: "group", "aria-label": "What to weigh" }),
  choice: h(".stack"),
  display: h(".display"),
  next: h(".next", { "aria-live": "polite" }),
  question: h(".question.stack", { role: "alert" }),
  news: h(".news.stack", { role: "alert" }),
  unanswered: h(".unanswered.stack"),
  offer: h(".stack"),
  tools: h(".tools"),
  links: h(".stack"),
  trouble: h(".stack"),
  captures: h("section.card", { "aria-label": "Last weighings" }),
  oven: h("section.card", { "aria-label": "In the oven" }, h("h2", "In the oven"), loading()),
  register: h("section.card.register", { "aria-label": "Register of tins" }, loading()),
};

const chosenSheet = () => (mode === "sheet" && sheets?.find((each) => each.test === test)) || null;
const placeOf = (target) => ({ test: target.test, row: target.row || null, box: target.key });

function awaitsSieve() {
  const { target, waiting } = balance.status;
  const isSieving = waiting && sheets?.find((each) => each.test === target?.test)?.kind === "sieve";
  return isSieving && target.row > 0;
}

async function refresh() {
  const own = ++asked;
  try {
    const found = await Promise.all([get("tins"), worklist("balances", test)]);
    if (own !== asked) return;
    [tins, sheets] = found;
    if (test) test = sheets[0].test; // a link may have named its frame
    fill(parts.trouble);
  } catch (error) {
    if (own !== asked) return;
    if (balance.showFetchError(error, test, parts.trouble, "These lists may be old.")) return chooseSheet(null);
  }
  show();
}

function choose(newMode) {
  [mode, row] = [newMode, null];
  remember({ test: mode === "sheet" && test, mode: mode === "empty" && mode, row });
  show();
}

function chooseSheet(name) {
  test = name;
  choose("sheet");
  entry.focus();
  return refresh();
}

const tinPlace = () => ({ sheet: { test, row }, empty: { empty: true } })[mode];

function takeLine(text, byHand) {
  if (awaitsSieve() && /^(0|nil)$/i.test(text)) return balance.send("nil");
  const lacksSheet = mode === "sheet" && !test;
  if (balance.hasCable && (!lacksSheet || balance.status.waiting)) return balance.sendKeys(text, byHand, tinPlace());
  if (!LIKE_A_MASS.test(text) || tins?.tins.some(({ tin }) => tin === text.toUpperCase())) return scan(text);
  const advice = balance.hasCable ? "Choose the sheet first." : "If the balance typed it, press “Use a keyboard cable”.";
  return balance.refuse(`“${text}” looks like a mass, so it was not taken as a tin's number. ${advice}`);
}

function scan(tin) {
  if (mode === "sheet" && !test) {
    // What is put on next is this tin, and must not go to the one scanned before it.
    return balance.send("cancel").then(() => balance.refuse(`Choose the sheet first, then scan tin ${tin} again.`));
  }
  return balance.send("weigh", { tin, ...tinPlace() });
}

function takeFromOven(tin) {
  choose("oven");
  scan(tin);
  parts.display.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

function weighAgain() {
  const loose = lastStored && !lastStored.tin && lastStored;
  const hint = loose && `Leave it empty for the last mass: ${loose.text}.`;
  return ask({
    title: "Weigh again",
    text: "The new mass takes the place of the last one, which stays in the history.",
    fields: [{ key: "tin", label: "Tin", value: lastStored?.tin, required: !loose, hint }, WHY],
    verb: "Weigh again",
    submit: ({ tin, why }) => balance.post("weigh", { why, ...(tin ? { tin } : placeOf(loose)) }),
  });
}

/** A link named a box. If that is filled already, it needs a reason. */
async function weighLinkedBox() {
  const place = { test, row, box: query.get("box") };
  row = null;
  remember({ row, box: null }); // or a reload would ask for it again
  try {
    await balance.post("weigh", place);
  } catch (error) {
    if (error.code !== "box_already_filled") return balance.refuse(error.message);
    const text = `${place.row ? `Row ${place.row} of ` : ""}${test} has that mass already. It stays in the history.`;
    const submit = (values) => balance.post("weigh", { ...place, ...values });
    await ask({ title: "Weigh again", text, fields: [WHY], verb: "Weigh again", submit });
  }
}

/** A link named a tin. It does not take the balance from somebody who is using it. */
function weighLinkedTin() {
  const tin = query.get("tin");
  remember({ tin: null }); // or a reload would ask for it again
  const { waiting, question, target } = balance.status;
  if (!waiting && !question) return scan(tin);
  if (target?.tin !== tin) balance.refuse(`Another weighing has begun. Finish it or cancel it, then choose tin ${tin}.`);
}

/** The tin that has been ready longest, and that was not the last one weighed. */
function nextDryTin() {
  const { waiting, question } = balance.status;
  if (mode !== "oven" || waiting || question) return null;
  return tins?.oven.find(({ tin, dry }) => dry && tin !== lastStored?.tin)?.tin ?? null;
}

function onNews(news) {
  captures = [news, ...captures].slice(0, MOST_CAPTURES);
  if (!news.refused) lastStored = news.stored ? news.target ?? (news.tin && { tin: news.tin }) : null;
  if (balance.status.question) requestAnimationFrame(() => parts.question.scrollIntoView({ block: "nearest" }));
  if (news.stored && row) remember({ row: (row = null) });
  refresh();
}

function display([name, mass_g, resolution_g, settled]) {
  const places = resolution_g ? Math.max(0, Math.ceil(-Math.log10(resolution_g) - 1e-6)) : 2;
  const text = fixed(mass_g, places);
  const state = text == null ? ["No reading", "warn"] : settled ? ["Settled", "good"] : ["Settling"];
  const look = `${settled ? "" : "moving"}.${text?.length > 7 ? "long" : ""}`;
  return [h(".row.spread", h("span", name), badge(...state)), h(`.figure.${look}`, text ?? "–", h("small", "g"))];
}

const cableDisplay = ([instrument, hasFocus, what]) => [cableHeading(instrument, hasFocus), awaiting(what)];

function showCable() {
  const { waiting, question } = balance.status;
  const what = question ? "ANSWER" : waiting ? "MASS" : "TIN NUMBER";
  redraw(parts.display, [cableInstrument("balances"), document.hasFocus(), what], cableDisplay);
  parts.display.classList.toggle("expects-value", waiting);
  entry.setLabel(waiting ? "Mass" : "Tin number");
}

/** Such as "Tin 7 WET", with the weighing in a colour of its own. */
const named = ({ tin, weighing }) => [
  tin && `Tin ${tin} `,
  weighing && h(`span.weighing.is-${weighing}`, weighing.toUpperCase()),
  (tin || weighing) && " ",
];

/** The step, a line about it, and the tin and weighing that they are for. */
function next() {
  const { target, waiting, question, awaited } = balance.status;
  const step = stepOf(balance.status);
  const place = target?.place ?? "For the register of tins";
  if (question) return [`${question.mass_g} g?`, place, awaited];
  if (waiting) return [step, place, awaited];
  if (!may("technician")) return ["Nothing is being weighed"];
  if (mode === "sheet" && !test) return ["Choose a sheet"];
  const { stored, tin, weighing, value } = balance.news ?? {};
  if (stored && weighing) return [`${value} g stored`, step, { tin, weighing }];
  if (!row && chosenSheet()?.next_loose) return [step, "For a mass with no tin, press the large button."];
  return [step, mode === "sheet" && row ? `The tin goes on row ${row} of ${test}.` : HINTS[mode]];
}

function headline([step, what, weighed]) {
  const lines = nextLines([step, what]);
  if (weighed) lines[0].prepend(...named(weighed).filter(Boolean));
  return lines;
}

const answer = (question, reply) => balance.send("answer", { question, answer: reply });

function offer([isSieve, loose, outdatedTin, dryTin]) {
  const large = (text, onclick) => h("button.primary.large", { onclick }, text);
  if (isSieve) return large("Nothing on this sieve", () => balance.send("nil"));
  return [
    outdatedTin && button("Correct those sheets", () => offerCorrection(outdatedTin)),
    loose && large(`Weigh: ${loose}`, () => balance.send("weigh", { test })),
    dryTin && large(`Next dry tin: ${dryTin}`, () => scan(dryTin)),
  ];
}

function tools([isBusy, canUndo, commands]) {
  const tool = (text, action, isOn) => h("button", { disabled: !isOn, onclick: () => balance.send(action) }, text);
  return [
    tool("Cancel", "cancel", isBusy),
    tool("Undo", "undo", canUndo),
    button("Weigh again", weighAgain),
    commands.includes("zero") && tool("Zero", "command/zero", true),
    commands.includes("tare") && tool("Tare", "command/tare", true),
  ];
}

function links(name) {
  const back = query.get("from") === "cone" && h("a.button", { href: `/cone?test=${name}` }, "Back to the cone");
  return h(".tools", h("a.button", { href: testLink(name) }, `Open sheet ${name}`), back, h("span.beside", workBadge(name)));
}

function showControls() {
  const { question, unanswered, waiting, can_undo, commands } = balance.status;
  const tab = ([key, text]) => h("button", { "aria-pressed": String(key === mode), onclick: () => choose(key) }, text);
  redraw(parts.modes, mode, () => Object.entries(MODES).map(tab));
  parts.choice.hidden = mode !== "sheet";
  drawSheetChoice(parts.choice, sheets, test, chooseSheet);
  redraw(parts.question, question, () => question && questionCard(question, answer));
  redraw(parts.unanswered, unanswered, () => unansweredNotices(unanswered, answer));
  const loose = !waiting && !question && chosenSheet()?.next_loose;
  redraw(parts.offer, [awaitsSieve(), loose, balance.news?.outdated_tin, nextDryTin()], offer);
  parts.tools.hidden = Boolean(question); // its answers take their place
  redraw(parts.tools, [waiting, can_undo, commands], tools);
  redraw(parts.links, chosenSheet()?.test ?? null, (name) => name && links(name));
}

function show() {
  const { name, mass_g, resolution_g, settled, target } = balance.status;
  if (balance.hasCable) showCable();
  else redraw(parts.display, [name, mass_g, resolution_g, settled], display);
  redraw(parts.next, next(), headline);
  const { question, news } = balance.status;
  const isAsked = may("technician") && question && balance.news?.serial === news.serial && news.value != null;
  redraw(parts.news, !isAsked && balance.news, (shown) => shown && newsNotice(shown));
  if (may("technician")) showControls();
  parts.captures.hidden = !captures.length;
  redraw(parts.captures, captures, () => [h("h2", "Last weighings"), h(".captures", captures.map(newsNotice))]);
  parts.oven.hidden = mode === "empty";
  parts.register.hidden = mode !== "empty" && may("technician");
  if (!tins) return;
  redraw(parts.oven, [tins, target?.tin], ([{ oven, tins: all }, awaited]) => [
    ovenCard(oven, awaited, takeFromOven),
    owedTares(all, oven, takeFromOven),
  ]);
  redraw(parts.register, tins.tins, (all) => registerCard(all, refresh));
}

start(async () => {
  balance = await Station.find("balances");
  entry = entryForm({ label: "Tin number", verb: "Weigh", hasCable: balance.hasCable, take: takeLine });
  if (balance.status.news) captures = [balance.status.news];
  const live = [(may("technician") || !balance.hasCable) && parts.display, parts.next];
  const controls = [parts.offer, parts.unanswered, parts.tools, parts.links];
  const desk = may("technician")
    ? [parts.modes, parts.choice, live, parts.question, entry.element, parts.news, ...controls]
    : [live, parts.news, signIn("weigh")];
  const lists = h(".stack", parts.trouble, parts.oven, parts.register, parts.captures);
  const card = h("section.card", desk, balance.chooser("Balance", "balance"));
  fill(main, heading("Weighing", null, muteButton()), h(".bench", card, lists));
  balance.follow(show, onNews, POLL_MS);
  entry.focus();
  setInterval(refresh, LISTS_MS);
  refresh();
  if (may("technician") && test && query.has("box")) await weighLinkedBox();
  else if (may("technician") && query.get("tin")) await weighLinkedTin();
});
