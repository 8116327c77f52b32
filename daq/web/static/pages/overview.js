import { watch } from "../api.js";
import { fill, h, main, redraw, stat } from "../dom.js";
import { calibrationLink, frameLink, stress, stressUnit } from "../format.js";
import {
  MOVEMENTS, curve, degree, dueText, gaugeHealth, gaugeLink, gaugeStat, isInDoubt, stateBadge, stressText,
} from "./frame-parts.js";

const FIRST_NEEDS = 5;
// Most urgent first: readings being lost, then readings in doubt, then work that is waiting.
const NEEDS = {
  not_saving: ["bad"],
  internal_error: ["bad"],
  other_gauge: ["bad", "Answer"],
  gauge_silent: ["bad", "Check the gauge"],
  clock_doubt: ["bad", "Answer"],
  load_held: ["bad", "Look"],
  disk_low: ["bad"],
  unarmed_load: ["bad", "Answer"],
  gauge_moved: ["bad", "Answer"],
  gauge_near_end: ["warn", "Reset the gauge"],
  load_waiting: ["warn", "Look"],
  swelling: ["warn", "Look"],
  armed: ["armed", "Load it"],
  load_due: ["warn", "Arm and load"],
  test_complete: ["warn", "Finish"],
  still_loaded: ["info", "Unload"],
  ready: ["info", "Load it"],
};
const isCalibration = ({ code, key }) => code.startsWith("calibration_") && key.includes("/");
const isOutage = ({ code }) => code === "clock_doubt";
const rank = ({ code }) => (code in NEEDS ? Object.keys(NEEDS).indexOf(code) : Infinity);

const summary = h("p.muted");
const needsTitle = h("h2");
const needList = h(".needs");
const more = h("button", { onclick: () => ((showsAll = !showsAll), show(latest)) });
const needsCard = h("section.stack.attention", needsTitle, needList, more);
const cards = h(".frames");
const freeList = h(".free");
const freeCard = h("section.stack", h("h2", "Free frames"), freeList);
const nothing = h(
  ".card.empty",
  h("h2", "This laboratory has no consolidation frames"),
  h("p", h("a.button.primary", { href: "/setup" }, "Set up instruments and frames")),
  h("p", h("a", { href: "/weigh" }, "Weigh"), " or ", h("a", { href: "/samples" }, "work on samples"), "."),
);
let showsAll = false;
let latest;

/** Keep one element for each key, so that a link stays put under a finger while its contents change. */
function keep(parent, items, keyOf, make, update) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const wanted = items.map((item) => {
    const element = old.get(keyOf(item)) ?? make(item);
    element.dataset.key = keyOf(item);
    update(element, item);
    return element;
  });
  const isSame = wanted.length === old.size && wanted.every((each, i) => each === parent.children[i]);
  if (!isSame) fill(parent, wanted);
}

function needsOf(frame) {
  const lastMovement = frame.attention.findLast(({ code }) => MOVEMENTS.includes(code));
  // Until a movement is explained, nobody knows whether the next weight is on already.
  const items = frame.attention.filter((item) =>
    MOVEMENTS.includes(item.code) ? item === lastMovement : !(lastMovement && item.code === "load_due"),
  );
  const waiting = { armed: `Armed and waiting. ${frame.next_load?.text_details.text}`, ready: "Waiting for its first load." };
  if (frame.state in waiting && !isInDoubt(frame)) items.push({ code: frame.state, text: waiting[frame.state] });
  return items.map((item) => ({ ...item, frame: frame.frame, gauge: frame.gauge, sinceS: frame.stage_ends_in_s ?? 0 }));
}

function showNeeds(lab) {
  // One outage is one question, however many frames went through it.
  const ofFrames = lab.frames.flatMap(needsOf);
  const outages = new Map(ofFrames.filter(isOutage).map((need) => [need.key, { ...need, frame: null }]));
  const needs = [...lab.attention, ...outages.values(), ...ofFrames.filter((need) => !isOutage(need))];
  needs.sort((a, b) => rank(a) - rank(b) || a.sinceS - b.sinceS || 0);
  needsCard.hidden = needs.length === 0;
  needsTitle.textContent = `Needs you now (${needs.length})`;
  more.hidden = needs.length <= FIRST_NEEDS;
  redraw(more, showsAll ? "Show fewer" : `Show all ${needs.length}`, (text) => text);
  const address = ({ code, frame, gauge }) => (code === "gauge_silent" ? gaugeLink(gauge) : frameLink(frame));
  keep(
    needList,
    showsAll ? needs : needs.slice(0, FIRST_NEEDS),
    ({ frame, code, key }) => JSON.stringify([frame, code, key]),
    (need) => {
      const ofLab = isOutage(need) ? "/outages" : isCalibration(need) && calibrationLink(...need.key.split("/"));
      const href = need.frame ? address(need) : ofLab;
      const properties = { href, "data-tone": NEEDS[need.code]?.[0] ?? "warn" };
      return h(href ? "a.need" : ".need", properties);
    },
    (element, { frame, code, text }) =>
      redraw(element, text, () => [
        h("b", frame ?? "Lab"),
        h("p", text),
        (frame || code === "clock_doubt") && h("span.remedy", NEEDS[code]?.[1] ?? "Open"),
      ]),
  );
  return needs;
}

function nextStep(frame) {
  const load = frame.next_load;
  if (!load) return h(".next", h("b", `Finish ${dueText(frame)}`), h("p", "No more loads are planned."));
  const time = frame.state === "armed" ? "now" : dueText(frame);
  return h(".next", h("b", `Next load ${time} · ${stressText(load.stress_kpa)}`), h("p", load.text_details.text));
}

function drawCard(element, frame) {
  element.dataset.state = isInDoubt(frame) ? "doubt" : frame.state;
  const stage = frame.stage ? `Stage ${frame.stage} of ${frame.stages}` : `${frame.stages} stages planned`;
  fill(
    element,
    h("header", h("h2", frame.frame), h("span.sample", frame.sample), stateBadge(frame)),
    h(".row.spread.small", h("span.muted", `${frame.test} · ${stage}`), gaugeHealth(frame)),
    frame.stage
      ? [
          h(
            ".stats",
            stat("Stress", stress(frame.stress_kpa), stressUnit),
            gaugeStat(frame, "Settlement this stage", frame.stage_settlement_mm),
          ),
          curve(frame),
          degree(frame),
        ]
      : h(".empty", "The curve begins with the first load."),
    nextStep(frame),
  );
}

const drawFree = (element, frame) =>
  redraw(element, frame.gauge_state, () => [h("b", frame.frame), gaugeHealth(frame)]);

function show(lab) {
  if (!latest) fill(main, h("", h("h1", "Laboratory"), summary), needsCard, cards, freeCard, nothing);
  latest = lab;
  const busy = lab.frames.filter(({ state }) => state !== "idle");
  const free = lab.frames.filter(({ state }) => state === "idle");
  const needs = showNeeds(lab);
  const link = (tag) => ({ frame }) => h(tag, { href: frameLink(frame) });
  keep(cards, busy, ({ frame }) => frame, link("a.card.frame"), drawCard);
  keep(freeList, free, ({ frame }) => frame, link("a.button"), drawFree);
  cards.hidden = busy.length === 0;
  freeCard.hidden = free.length === 0;
  nothing.hidden = lab.frames.length > 0;
  summary.hidden = lab.frames.length === 0;
  const use = busy.length ? `Frames in use: ${busy.length} of ${lab.frames.length}.` : "No test is running.";
  const calm = busy.length ? "Nothing needs you now." : "Choose a frame to start one.";
  summary.textContent = needs.length ? use : `${use} ${calm}`;
}

watch("live", show);
