import { Refusal, get, post, route, signIn, start } from "../api.js";
import { badge, button, fill, h, heading, main, may, notice, redraw, stat, table } from "../dom.js";
import { fixed, testLink } from "../format.js";
import { ask } from "../forms.js";
import { sampleLabel } from "../sample-labels.js";
import { confirmSample } from "../sample-names.js";
import { workBadge } from "../work-state.js";
import { awaiting, cableHeading, cableInstrument, entryForm } from "./keyboard.js";
import {
  Station, drawSheetChoice, muteButton, newsNotice, nextLines, query, remember, stepOf, worklist,
} from "./station.js";

const POLL_MS = 150;
const LISTS_MS = 30000;
const READ_AFTER_S = 5;

const WAYS = { zero: "Zero, then reading", penetration: "Penetration only" };

let cone;
let way = localStorage.getItem("cone-way") ?? "zero"; // what a keyboard cable sends
let test = query.get("test");
let sheets = null;
let shown = null; // the chosen sheet's results
let asked = 0;

const parts = {
  choice: h(".stack"),
  ways: h(".modes", { role: "group", "aria-label": "What the gauge sends" }),
  display: h(".display"),
  next: h(".next", { "aria-live": "polite" }),
  news: h(".news.stack", { role: "alert" }),
  offer: h(".stack"),
  tools: h(".tools"),
  trouble: h(".stack"),
  trials: h("section.card.trials", { "aria-label": "Trials" }),
};

async function refresh() {
  const own = ++asked;
  try {
    const found = await Promise.all([worklist("cones", test), test && get(route`tests/${test}`)]);
    if (own !== asked) return;
    if (test && found[1].kind !== "liquid-limit") throw new Refusal(`${test} is not a liquid limit sheet.`, 400);
    [sheets, shown] = found;
    if (test) test = sheets[0].test;
    fill(parts.trouble);
  } catch (error) {
    if (own !== asked) return;
    if (cone.showFetchError(error, test, parts.trouble, "These trials may be old.")) return chooseSheet(null);
  }
  show();
}

function chooseSheet(name) {
  [test, shown] = [name, null];
  if (name && !cone.status.held) cone.news = null;
  remember({ test });
  show();
  return refresh();
}

async function openSheet() {
  const methods = [["cone", "Four trials or more"], ["cone-one-point", "One point"]];
  const opened = await ask({
    title: "New liquid limit sheet",
    fields: [
      { key: "sample", label: "Sample", required: true },
      { key: "method", label: "Method", kind: "choice", choices: methods, required: true },
    ],
    verb: "Open",
    async submit({ sample, method }) {
      const code = await confirmSample(sample);
      if (code === null) throw new Error("Nothing was opened.");
      return post("sheets", { kind: "liquid-limit", sample: code, head: { method } });
    },
  });
  if (opened) chooseSheet(opened.test);
}

function reading() {
  const { state, left_s, penetration_mm } = cone.status;
  if (cone.hasCable && state === "armed") {
    return { awaited: cone.status.prompt_details.code === "send_zero" ? "ZERO" : way === "zero" ? "READING" : "PENETRATION" };
  }
  if (state === "armed") return { state: ["Armed", "info"], figure: fixed(READ_AFTER_S, 1), unit: "s", moving: true };
  if (state === "falling") {
    return { state: [`${fixed(penetration_mm, 1)} mm so far`, "info"], figure: fixed(left_s, 1), unit: "s" };
  }
  const verdict = cone.news?.verdict;
  if (!verdict) return { state: ["Not armed"], figure: "–", unit: "mm", moving: true };
  return { state: ["Last drop"], figure: String(cone.news.value), unit: "mm", verdict };
}

const display = ([{ state, figure, unit, moving, verdict, awaited }, instrument, hasFocus]) => [
  awaited
    ? cableHeading(instrument, hasFocus)
    : h(".row.spread", h("span", cone.hasCable ? "Keyboard cable" : cone.name), badge(...state)),
  awaited ? awaiting(awaited) : h(`.figure.${moving ? "moving" : ""}`, figure, h("small", unit)),
  verdict && h(`.verdict.${verdict === "in range" ? "good" : "bad"}`, verdict),
];

function ways(chosen) {
  const choose = (key) => {
    localStorage.setItem("cone-way", (way = key));
    show();
  };
  return Object.entries(WAYS).map(([key, text]) =>
    h("button", { "aria-pressed": String(key === chosen), onclick: () => choose(key) }, text),
  );
}

function next() {
  const { target, waiting } = cone.status;
  if (waiting) return [stepOf(cone.status), target.text];
  if (!may("technician")) return ["No trial is under way"];
  return [test ? stepOf(cone.status) : "Choose a sheet, or open a new one"];
}

const tinLink = (row) => `/weigh?${new URLSearchParams({ test, row, from: "cone" })}`;
const lacksTin = (trial) => trial.tin_wet_g == null && trial.water_pct == null && !trial.discarded;

function offer([waiting, chosen, unweighed]) {
  const arm = () => cone.send("arm", { test, with_zero: way === "zero" });
  return [
    h("button.primary.large", { disabled: waiting || !chosen, onclick: arm }, waiting ? "Armed" : "Arm the cone"),
    !waiting && unweighed && h("a.button", { href: tinLink(unweighed) }, `Weigh the tin of trial ${unweighed}`),
  ];
}

const tools = ([waiting, held, canUndo]) => [
  held && button("Accept with a reason", () => cone.accept("mm")),
  h("button", { disabled: !waiting && !held, onclick: () => cone.send("cancel") }, held ? "Discard" : "Cancel"),
  h("button", { disabled: waiting || held || !canUndo, onclick: () => cone.send("undo") }, "Undo"),
];

function tinState(trial) {
  if (trial.discarded) return badge("Discarded");
  if (trial.water_pct != null) return badge("Done", "good");
  if (!lacksTin(trial)) return badge("In the oven", "info");
  return may("technician") ? h("a.button", { href: tinLink(trial.row) }, "Weigh") : badge("Not weighed");
}

function trials(sheet) {
  const columns = ["Trial", "Penetration", "Tin", { heading: "", numeric: true }];
  const depth = ({ penetration_mm }) => h("b", penetration_mm == null ? "–" : `${penetration_mm} mm`);
  const row = (trial) => [String(trial.row), depth(trial), trial.tin ?? "–", tinState(trial)];
  const link = h("a", { href: testLink(sheet.test) }, `Open sheet ${sheet.test}`);
  const limit = sheet.liquid_limit_pct ?? sheet.oven_dried_liquid_limit_pct;
  return [
    h(".row.spread", h("h2", `Trials of ${sampleLabel(sheet.sample)}`), h(".row", workBadge(sheet.test), link)),
    sheet.rows.length ? table(columns, sheet.rows.map(row)) : h("p.muted", "None yet."),
    limit != null && stat("Liquid limit so far", fixed(limit, 1), "%"),
    sheet.error && notice(sheet.error, "bad"),
    sheet.warnings.map((warning) => notice(warning, "warn")),
  ];
}

function show() {
  const { waiting, held, can_undo } = cone.status;
  drawSheetChoice(parts.choice, sheets, test, chooseSheet);
  parts.choice.inert = parts.ways.inert = waiting;
  redraw(parts.ways, way, ways);
  redraw(parts.display, [reading(), cableInstrument("cones"), document.hasFocus()], display);
  parts.display.classList.toggle("expects-value", cone.hasCable && waiting);
  redraw(parts.next, next(), nextLines);
  parts.next.hidden = !waiting && Boolean(cone.news?.verdict); // the verdict's advice takes its place
  redraw(parts.news, cone.news, (news) => news && newsNotice(news));
  redraw(parts.offer, [waiting, test, shown?.rows.findLast(lacksTin)?.row], offer);
  redraw(parts.tools, [waiting, held, can_undo], tools);
  parts.trials.hidden = !shown;
  if (shown) redraw(parts.trials, shown, trials);
}

start(async () => {
  cone = await Station.find("cones");
  test ??= cone.status.target?.test ?? null;
  const controls = may("technician") ? [parts.offer, parts.tools] : signIn("use the cone");
  const take = (text, byHand) => cone.sendKeys(text, byHand);
  const takesKeys = cone.hasCable && may("technician");
  const entry = takesKeys ? entryForm({ label: "Reading", verb: "Enter", hasCable: true, take }) : null;
  const top = [parts.choice, takesKeys && parts.ways, parts.display, parts.next];
  const desk = h("section.card", top, entry?.element, parts.news, controls, cone.chooser("Cone", "gauge"));
  const actions = [may("technician") && button("New sheet", openSheet), muteButton()];
  fill(main, heading("Cone", null, actions), h(".bench", desk, h(".stack", parts.trouble, parts.trials)));
  cone.follow(show, refresh, POLL_MS);
  entry?.focus();
  setInterval(refresh, LISTS_MS);
  await refresh();
});
