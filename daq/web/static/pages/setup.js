// @ts-check
// The steps from a new laboratory to its first test. What is done is read from the settings.
import { get, signInLink, start, watch } from "../api.js";
import { button, context, fill, h, heading, main, may, notice, redraw, toast } from "../dom.js";
import { frameLink } from "../format.js";
import { learnInstrument } from "../learning.js";
import { addFrame } from "../settings/frame.js";
import { phoneCard } from "../settings/phones.js";

/** @typedef {{name: string, kind: string, used_by: string[], values: Record<string, any>}} Table */

const [gaugeStep, balanceStep, phoneStep, lastStep] = [1, 2, 3, 4].map(() => h("section.card"));
const [phoneTitle, trouble] = [h(""), h(".stack", { role: "alert", hidden: true })];
/** @type {Map<string, HTMLElement>} */
const readings = new Map();

/**
 * @param {number} number
 * @param {string} title
 * @param {boolean} isDone
 */
const stepTitle = (number, title, isDone) =>
  h(".row.step-title", isDone ? h("span.step-mark.done", { role: "img", "aria-label": "Done" }, "✓") : h("span.step-mark", String(number)), h("h2", title));

/**
 * @param {string} name
 * @param {HTMLElement | string | false} use
 */
function added(name, use) {
  if (!readings.has(name)) readings.set(name, h("span"));
  return h(".row.spread.added", h(".row", h("b", name), readings.get(name)), use);
}

/** @param {{instruments: {name: string, state: string, text: string | null}[], attention: {code: string, text: string}[]}} lab */
function showLive({ instruments, attention }) {
  const broken = attention.find(({ code }) => code === "lab_file_broken")?.text;
  trouble.hidden = !broken;
  redraw(trouble, broken ?? null, () => broken && notice(broken, "bad"));
  for (const { name, state, text } of instruments) {
    const place = readings.get(name);
    if (place) place.textContent = state === "failing" ? "does not answer" : (text ?? "no reading yet");
  }
}

const refresh = () => show().catch((error) => toast(error.message, "bad"));
/** @param {() => Promise<unknown>} work */
const thenShow = (work) => () => work().then(refresh);

async function addGauge() {
  const gauge = await learnInstrument({ kind: "gauge" });
  if (!gauge) return;
  await refresh();
  await addFrame({ gauge });
}

async function show() {
  /** @type {{instruments: Table[], frames: Table[], cones: Table[]}} */
  const { instruments, frames, cones } = await get("settings");
  fill(phoneTitle, stepTitle(3, "Phones", (await get("settings/phones")).is_on));
  const [gauges, balances] = ["gauge", "balance"].map((wanted) => instruments.filter(({ kind }) => kind === wanted));
  /** @param {string} gauge */
  function useOf(gauge) {
    const user = [...frames, ...cones].find(({ values }) => values.gauge === gauge);
    return user ? h("span.muted", `on ${user.name}`) : button("Put it on a frame", thenShow(() => addFrame({ gauge })), "primary");
  }
  /** @type {(kind: string, have: Table[], add: () => Promise<unknown>) => HTMLElement} */
  const adder = (kind, have, add) =>
    h(".row", have.length ? button(`Add another ${kind}`, thenShow(add)) : button(`Add a ${kind}`, thenShow(add), "primary"));
  fill(
    gaugeStep,
    stepTitle(1, "Gauges and frames", frames.length > 0),
    gauges.length === 0 && h("p.muted", "Each consolidation frame has a gauge. Any make will do: soildaq asks what its display shows."),
    gauges.map(({ name }) => added(name, useOf(name))),
    adder("gauge", gauges, addGauge),
  );
  fill(
    balanceStep,
    stepTitle(2, "Balances", balances.length > 0),
    balances.length === 0 && h("p.muted", "Masses then go straight to the sheets. Have a light and a heavy thing ready to weigh."),
    balances.map(({ name }) => added(name, false)),
    adder("balance", balances, () => learnInstrument({ kind: "balance" })),
  );
  const first = frames.length === 1 ? [`${frameLink(frames[0].name)}#start`, `Start a test on ${frames[0].name}`] : ["/", "Go to the laboratory"];
  fill(
    lastStep,
    stepTitle(4, "Start work", false),
    h(
      ".row",
      h(`a.button.${frames.length ? "primary" : ""}`, { href: first[0] }, first[1]),
      h("a.button", { href: "/account" }, "Add people"),
      h("a.button", { href: "/settings" }, "More settings"),
    ),
    h("p.small.muted", "In Settings, choose another disk for the backups, and set up the letterhead and alerts."),
  );
}

async function page() {
  const title = heading("Setting up", "Each step is saved at once. You can skip one, or leave and come back.");
  if (!may("engineer")) return fill(main, title, notice("Only an engineer can set the laboratory up.", "info"));
  await show();
  fill(phoneStep, phoneTitle, phoneCard(refresh));
  fill(main, title, trouble, gaugeStep, balanceStep, phoneStep, lastStep);
  watch("live", showLive);
}

if (context.person) start(page);
else location.replace(signInLink());
