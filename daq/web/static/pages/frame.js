import { announce, get, route, signIn, start, watch } from "../api.js";
import { context, fill, h, main, may, notice, redraw, stat, toast } from "../dom.js";
import { duration, sampleLink, stress, stressUnit, testLink } from "../format.js";
import { sampleLabel } from "../sample-labels.js";
import { workBadge } from "../work-state.js";
import * as actions from "./frame-actions.js";
import { loaderStats, loaderStep, moveOn, unload } from "./frame-loader.js";
import {
  MOVEMENTS, curve, degree, dueText, gaugeHealth, gaugeLink, gaugeStat, isInDoubt, stateBadge, stressText,
} from "./frame-parts.js";
import { historyCard, readingsCard, stagesCard } from "./frame-record.js";
import { startForm } from "./frame-start.js";

const POLL_MS = 300;
const DOUBLE_TAP_MS = 700;
const name = context.subject;
const mayAct = may("technician");
const ANSWERS = {
  direction: ["The gauge reads the other way", actions.direction],
  load: ["A weight was changed", actions.fromTrace],
  reset: ["The gauge was reset or moved", actions.gaugeReset],
  soil: ["The soil itself moved", actions.dismiss],
  dismantled: ["The specimen was taken out", actions.finish],
};

const part = {
  head: h(".row.spread"),
  labTroubles: h(".stack"),
  troubles: h(".stack"),
  outage: h(".stack"),
  step: h("section.card.step"),
  live: h("section.card.live"),
  others: h("section.card.others"),
  readings: h("section.card.readings"),
  stages: h("section.card"),
  history: h("section.card.history"),
};
const countdown = h("span");
const loads = h(".stats");
let frame, test, procedures, refresh;
let revision, isFetching;

const button = (text, action, kind = "") =>
  h(`button.${kind}`, { onclick: () => action(frame, test).then(refresh) }, text);
const weighLink = (text) => h("a.button", { href: `/weigh?${new URLSearchParams({ test: test.test })}` }, text);

/** A button that acts at once. The panel that it brings up is its answer. */
function instant(text, action, kind) {
  const [shown, shownAt] = [frame, performance.now()];
  async function onclick({ currentTarget: pressed }) {
    // "Disarm" appears where "Arm" was, under the same finger.
    if (action === "undo" && performance.now() - shownAt < DOUBLE_TAP_MS) return;
    pressed.disabled = true;
    try {
      announce({ warning_details: (await actions.sendIfUnchanged(shown, action)).warning_details });
    } catch (error) {
      toast(error.message, "bad");
    }
    await refresh();
    pressed.disabled = false;
  }
  return h(`button.${kind}`, { onclick }, text);
}

function weights({ add_kg, remove_kg, hanger_kg, text_details }) {
  if (add_kg.length + remove_kg.length === 0) return h("p.weights", text_details.text);
  const line = (verb, kg) =>
    kg.length > 0 && h("p.weights", h("span", verb), " ", h("b", `${kg.join(" + ")}\u00a0kg`));
  return h("", line("Take off", remove_kg), line("Hang", add_kg), h("p", `to leave ${hanger_kg} kg on the hanger`));
}

function loadStep() {
  const load = frame.next_load;
  const stage = `stage ${(frame.stage ?? 0) + 1}`;
  const warning = load.warning_details && notice(load.warning_details.text, "warn");
  const other = (kind) =>
    mayAct && load.hanger_kg != null && button("I will hang other weights", actions.otherWeights, kind);
  if (frame.state === "armed") {
    return [
      h("h2.armed-word", "Armed"),
      frame.gauge_state === "failing"
        ? notice("Wait: the gauge is silent, so it cannot see the weights land.", "bad")
        : h("p", `Change the weights now. Timing of ${stage} (${stressText(load.stress_kpa)}) starts as they land.`),
      weights(load),
      warning,
      mayAct && instant("Disarm", "undo", "disarm"),
      other("disarm"),
    ];
  }
  const isEarly = frame.state === "running";
  return [
    h("h2", "Next load ", countdown, ` · ${stressText(load.stress_kpa)}`),
    h("p.muted", frame.stage ? "Arm first, then change the weights." : "Set the gauge, arm, then hang the weights."),
    weights(load),
    warning,
    mayAct
      ? instant(`Arm ${isEarly ? "early " : ""}for ${stage}`, "load", isEarly ? "large" : "large.primary")
      : signIn("arm this frame"),
    other(),
  ];
}

function automaticStep() {
  const [title, text, verb, action] = loaderStep(frame);
  const isRunning = frame.loader.state === "running";
  return [
    h("h2", title, isRunning && frame.stage && [" · next ", countdown]),
    h("p.muted", text),
    loads,
    mayAct ? button(verb, action, verb === "Hold" ? "large" : "large.primary") : signIn("work this frame"),
  ];
}

const lastStep = () => [
  h("h2", "Finish ", countdown),
  h("p.muted", "No more loads are planned. Finish the test, then dismantle and weigh the specimen."),
  mayAct
    ? frame.stage && button("Finish the test", actions.finish, frame.state === "complete" ? "large.primary" : "large")
    : signIn("finish this test"),
];

const question = ({ movements, causes, other_gauge, earlier }) => [
  h("h2", "What happened here?"),
  movements.map((text) => h("p.movement", `${text[0].toUpperCase()}${text.slice(1)}.`)),
  other_gauge && notice("Readings are withheld. If two gauges' cables were swapped, swap them back.", "bad"),
  mayAct ? causes.map((cause) => button(...ANSWERS[cause], "answer")) : signIn("answer"),
  earlier > 0 && h("p.muted", `Earlier movements to explain after this: ${earlier}.`),
];

const isStillLoaded = () => frame.attention.some(({ code }) => code === "still_loaded");
const startStep = () => [
  mayAct && isStillLoaded() && button("Unload", unload, "large.primary"),
  h("h2", "Start a test"),
  mayAct ? startForm(frame, test, procedures, refresh) : [h("p.muted", "This frame is free."), signIn("start a test")],
];

const isMoved = () => frame.attention.some(({ code }) => MOVEMENTS.includes(code));
const isAsking = () => isMoved() && test.unexplained?.causes.length > 0;

function drawStep() {
  // Before the first load a movement may only be the gauge being set, so arming stays on offer.
  const isOnlyAsking = isAsking() && frame.stage && frame.state !== "armed";
  const isBlind = frame.state === "armed" && frame.gauge_state === "failing";
  const key = [frame.state, frame.stage_id, frame.next_load, test.test, isBlind, isAsking() && test.unexplained];
  key.push(frame.loader?.state, isStillLoaded());
  fill(loads, frame.loader && loaderStats(frame));
  part.step.dataset.state = isOnlyAsking || frame.loader?.state === "held" ? "asking" : frame.state;
  countdown.textContent = dueText(frame);
  redraw(part.step, key, () => {
    if (frame.state === "idle") return startStep();
    if (isOnlyAsking) return question(test.unexplained);
    if (frame.loader) return automaticStep();
    return [frame.next_load ? loadStep() : lastStep(), isAsking() && h(".stack.aside", question(test.unexplained))];
  });
}

function liveCard() {
  const { progress, next_reading_in_s: nextInS } = frame;
  const leftMin = progress?.primary_ends_min - frame.elapsed_min;
  const outlook = progress?.primary_ends_min && !progress.primary_over && leftMin > 0;
  return [
    h(".row.spread", h("h2", `Stage ${frame.stage} of ${frame.stages}`), gaugeHealth(frame)),
    h(
      ".stats",
      stat("Stress", stress(frame.stress_kpa), stressUnit),
      gaugeStat(frame, "Settlement this stage", frame.stage_settlement_mm),
      gaugeStat(frame, "Settlement in all", frame.settlement_mm),
      gaugeStat(frame, "Dial", frame.dial_mm),
      stat("Since loading", duration(frame.elapsed_min * 60)),
      stat("Next reading in", duration(nextInS)),
    ),
    curve(frame),
    degree(frame),
    progress &&
      h(
        "p.small.muted",
        `${progress.reason[0].toUpperCase()}${progress.reason.slice(1)}.`,
        outlook ? ` Primary should be over in about ${duration(leftMin * 60)}.` : null,
      ),
  ];
}

function otherActions() {
  const { stage, next_load: load, state } = frame;
  const specimen = [button("Specimen data", actions.specimen), weighLink("Weigh specimen")];
  if (state === "idle") {
    const reopen = [
      button("Add a note", actions.note),
      button("Correct a mistake", actions.correct),
      button("Reopen", actions.reopen),
    ];
    return [
      h("h2", `Last test: ${test.test}, ${test.state}`),
      h("p", h("a", { href: sampleLink(test.sample) }, sampleLabel(test.sample)), " ", workBadge(test.test)),
      h(".choices", h("a.button", { href: testLink(test.test) }, "Results"), mayAct && [specimen, reopen]),
    ];
  }
  const choices = [
    button("Add a note", actions.note),
    specimen,
    frame.loader
      ? [stage && button("Move on now", moveOn), button("Unload", unload, "danger")]
      : load && [button("Start now", actions.startNow), button("Another stress", actions.otherStress)],
    stage && !frame.loader && button("Other weights were hung", actions.weightsHung),
    button("Change the plan", actions.changePlan),
    button("Correct a mistake", actions.correct),
    stage && [button("Type a reading", actions.typeReading), button("Gauge reset", actions.gaugeReset)],
    stage && state !== "armed" && button("Undo", actions.undo),
    stage && load && button("Finish early", actions.finish),
    stage && h("a.button", { href: "/outages" }, "Power cuts"),
    button("Abandon", actions.abandon, "danger"),
  ];
  return [h("h2", "Other actions"), h(".choices", choices)];
}

const head = () => [
  h(
    "",
    h(".row", h("h1", name), stateBadge(frame), !frame.stage && gaugeHealth(frame)),
    frame.test &&
      h("p.muted", `${frame.test} · `, h("a", { href: sampleLink(frame.sample) }, sampleLabel(frame.sample)), " ", workBadge(frame.test)),
  ),
  frame.stage && h("a.button", { href: testLink(frame.test) }, "Review results"),
];

function trouble({ code, text }) {
  const isSilent = code === "gauge_silent";
  const link = isSilent && [" ", h("a", { href: gaugeLink(frame.gauge) }, "See the gauge")];
  return notice([text, link], isSilent ? "bad" : "warn");
}

const outageNotice = ({ state, text }) =>
  notice([text, " ", h("a", { href: "/outages" }, "Answer")], state === "in_doubt" ? "bad" : "warn");

function draw() {
  const isRunning = frame.state !== "idle";
  // Opening or closing a test changes both; wait until they agree.
  if (isRunning ? frame.test !== test.test : test.state === "running") return;
  redraw(part.head, [frame.state, frame.test, frame.sample, frame.stage, frame.gauge_state, isInDoubt(frame), frame.loader?.state], head);
  redraw(part.outage, frame.outage, (outage) => outage && outageNotice(outage));
  const inStep = ["load_due", "test_complete", "clock_doubt", ...(isAsking() ? MOVEMENTS : [])];
  redraw(part.troubles, frame.attention.filter(({ code }) => !inStep.includes(code)), (all) => all.map(trouble));
  drawStep();
  fill(part.live, frame.stage && liveCard());
  const hasOthers = isRunning ? mayAct : test.test;
  part.others.classList.toggle("unweighed", test.state === "finished" && test.specimen.ring_dry_g == null);
  redraw(part.others, [frame.state, frame.stage, !frame.next_load, test.test, test.sample, test.state], () =>
    hasOthers ? otherActions() : null,
  );
  redraw(part.readings, isRunning && test.readings, (shown) => shown && readingsCard(test));
  redraw(part.stages, isRunning && test.stages, (shown) => shown && stagesCard(test));
  redraw(part.history, test.history ?? null, (history) => history && historyCard(history));
}

async function fetchTest() {
  const wanted = frame.revision;
  isFetching = true;
  const answer = await get(route`frames/${name}/test`).catch(() => null); // the next poll tries again
  isFetching = false;
  if (!answer) return;
  [test, revision] = [answer, wanted];
  draw();
}

function show(status) {
  const before = frame;
  frame = status;
  if (before.state === "armed" && frame.stage > before.stage) toast(`Stage ${frame.stage} has begun.`);
  if (before.state !== "armed" && frame.state === "armed") scrollTo({ top: 0 });
  if (frame.revision !== revision && !isFetching) fetchTest();
  if (test) draw();
}

start(async () => {
  [frame, procedures] = await Promise.all([get(route`frames/${name}`), get("procedures")]);
  document.title = document.title.replace("Frame", () => name);
  const { head, labTroubles, outage, troubles, ...cards } = part;
  fill(main, head, labTroubles, outage, troubles, h(".panels", Object.values(cards)));
  const poll = watch(route`frames/${name}`, show, POLL_MS);
  refresh = () => {
    revision = undefined; // a closed test has no revision, but can still be changed
    return poll();
  };
  const showLab = (lab) => redraw(labTroubles, lab.attention, (all) => all.map(({ text }) => notice(text, "bad")));
  watch("live", showLab, 10000);
});
