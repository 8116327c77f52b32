// One stage at a time: its constructions, and an engineer's choices from first try to saving.
import { get, post, route } from "../api.js";
import { badge, context, fill, h, may, notice, redraw, stat, toast } from "../dom.js";
import { stressUnit } from "../format.js";
import { ask, WHY } from "../forms.js";
import { subscripted } from "../plot.js";
import { construction } from "./review-construction.js";
import { creditWords } from "./review-curve.js";

const CV_UNIT = context.units.cv.symbol;
const HINT = "Drag a handle to move the end of a straight portion. Tap a reading to exclude it or bring it back.";
const SAME_READING = 0.02; // the analysis takes the nearest reading within this share of a time

const capital = (text) => text[0].toUpperCase() + text.slice(1);
const minutes = (value) => `${Number(value.toPrecision(4))} min`;
const quality = (grade) => badge(grade ?? "none", { good: "good", doubtful: "warn" }[grade]);
const reported = ({ methods, reported: method }) => methods[method]?.cv.text ?? "–";
const tidy = (choices) =>
  Object.fromEntries(Object.entries(choices).filter(([, value]) => value?.length).sort());

/** The stage that is running, or in doubt; or else the last loading. */
function firstToShow(stages) {
  const loading = stages.filter((each) => !each.seating && !each.unloading);
  return (
    stages.find((each) => !each.finished) ??
    loading.find((each) => each.quality !== "good") ??
    loading.at(-1) ??
    stages[0]
  ).stage;
}

function stageButton(each, onclick) {
  const kind = !each.finished ? "unfinished" : each.seating ? "seating" : each.unloading && "unload";
  return h(
    "button",
    { onclick, "data-stage": each.stage },
    h("small", `Stage ${each.stage}`, kind && ` · ${kind}`),
    h("b", each.stress.value === null ? "–" : `${each.stress.text} ${stressUnit}`),
    h("small", subscripted(`c_v ${each.cv.text}`), each.choice && " · chosen"),
    quality(each.quality),
  );
}

function methodCard(isReported, now, automatic) {
  const badges = h(".row", isReported && badge("reported", "info"), quality(now.quality));
  return [
    h(".row.spread", h("b", capital(now.name)), badges),
    h("p", h("b.value", now.cv.text), ` ${CV_UNIT}`),
    now.cv.value !== automatic.cv.value && h("p.small.muted", `Automatic: ${automatic.cv.text}`),
    now.reasons.length > 0 && h("p.small.muted", subscripted(now.reasons.join("; "))),
  ];
}

export function stageReview({ onSaved, onPicked }) {
  // saved is the stage as it stands, draft the choices on screen, and shown what they give.
  let test, number, saved, shown, draft, problem;
  let isAsking = false;
  let turn = 0;

  const canChoose = may("engineer");
  const picker = h(".picker", { role: "group", "aria-label": "Stages" });
  const [standing, methods, exclusions, remarks] = [h(".stack"), h(".methods"), h(".row"), h(".stack")];
  const [comparison, trouble] = [h(".row.comparison", { "aria-live": "polite" }), h(".stack")];
  const saveButton = h("button.primary", { onclick: save }, "Save…");
  const discardButton = h("button", { onclick: () => change(savedChoices(), true) }, "Discard");
  const bar = h(".card.unsaved", trouble, h(".row.spread", comparison, h(".row", discardButton, saveButton)));
  const editing = canChoose && { onPortion: (key, span) => change({ [key]: span }), onPoint: toggle };
  const plots = [
    construction(["root_line_min"], editing),
    construction(["log_primary_min", "log_secondary_min"], editing),
  ];
  const pair = h(".columns", plots);
  const body = h(".stack.stage", pair, h(".card", methods, exclusions, remarks), bar);
  const empty = h("p.empty", "No load has been applied yet.");
  const top = h(".card", h("h2", "Stages"), empty, picker, standing, canChoose && h("p.small.muted.hint", HINT));
  const element = h("section.stack", top, body);
  body.hidden = true;

  const savedChoices = () => tidy(saved.choice?.choices ?? {});
  const isUnsaved = () => Boolean(saved) && JSON.stringify(draft) !== JSON.stringify(savedChoices());
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());

  async function load(wanted) {
    const own = ++turn;
    const answer = await get(route`tests/${test.test}/stages/${wanted}`);
    if (own !== turn) return;
    const kept = wanted === number && isUnsaved() ? draft : null;
    [number, saved] = [wanted, answer];
    onPicked();
    await change(kept ?? savedChoices(), true);
  }

  async function pick(wanted) {
    if (wanted === number) return;
    const question = { title: `Discard the changes to stage ${number}?`, verb: "Discard", submit: () => {} };
    const isKept = isUnsaved() && !(await ask(question));
    history.replaceState(null, "", `#stage-${isKept ? number : wanted}`);
    if (isKept) return draw();
    await load(wanted).catch((error) => toast(error.message, "bad"));
  }

  /** One preview is asked for at a time, so a quick drag never builds up a queue. */
  async function change(choices, isWhole = false) {
    draft = tidy(isWhole ? choices : { ...draft, ...choices });
    problem = null;
    if (!isUnsaved()) shown = saved;
    else if (!isAsking) {
      const asked = draft;
      isAsking = true;
      drawBar();
      const answer = await post(route`tests/${test.test}/stages/${number}/preview`, asked).catch((error) => error);
      isAsking = false;
      if (!(answer instanceof Error)) shown = isUnsaved() ? answer : saved;
      else if (asked === draft) problem = answer.message;
      if (asked !== draft) change({});
    }
    await draw();
  }

  function toggle(plottedMin, isLeftOut) {
    const excluded = draft.excluded_min ?? [];
    if (isLeftOut) {
      const [nearest] = [...excluded].sort((a, b) => Math.abs(a - plottedMin) - Math.abs(b - plottedMin));
      if (Math.abs(nearest - plottedMin) <= SAME_READING * nearest) return bringBack(nearest);
      return toast("The analysis left that reading out by itself; the remarks say why.", "info");
    }
    const atMin = plottedMin + shown.origin_min;
    if (atMin > shown.last_reading_min * 1.01) return toast("That point is from the trace, not a reading.", "info");
    change({ excluded_min: [...new Set([...excluded, atMin])].sort((a, b) => a - b) });
  }

  const bringBack = (atMin) => change({ excluded_min: draft.excluded_min.filter((each) => each !== atMin) });

  async function store(title, text, verb, choices) {
    const stage = number;
    const submit = ({ why }) => post(route`tests/${test.test}/choose`, { ...choices, stage, automatic: true, why });
    if (!(await ask({ title, text, verb, fields: [WHY], submit }))) return;
    draft = savedChoices(); // it is no longer a draft to be kept
    await onSaved().catch((error) => toast(`${error.message} Reload the page.`, "bad"));
  }

  function save() {
    const values = `c_v will be ${reported(shown.cv)} ${CV_UNIT}; the automatic value is ${reported(saved.automatic)}.`;
    const text = [subscripted(values), " The report will give your name and reason."];
    return store(`Save the choices for stage ${number}`, text, "Save", draft);
  }

  function toAutomatic() {
    const text = subscripted(`c_v will be ${reported(saved.automatic)} ${CV_UNIT}. The history keeps the choices.`);
    return store(`Return stage ${number} to automatic`, text, "Return to automatic", {});
  }

  function standingChoice(choice) {
    if (!choice) return null;
    const button = canChoose && h("button", { onclick: toAutomatic }, "Return to automatic");
    return h(".notice.info.row.spread", creditWords(choice), button);
  }

  function method([key, now]) {
    const isReported = key === shown.cv.reported;
    const choose = () => {
      const isUsual = key === saved.default_method && savedChoices().method !== key;
      change({ method: isUsual ? null : key });
    };
    const button = h("button", { onclick: choose }, `Report ${now.name}`);
    const card = methodCard(isReported, now, saved.automatic.methods[key]);
    return h(`.method.${isReported ? "reported" : ""}`, card, canChoose && !isReported && now.quality && button);
  }

  /** The same as tapping a point, for a keyboard and for points that lie close together. */
  function exclusionControls([times, excluded]) {
    const options = times.map((each) => h("option", { value: each }, minutes(each + shown.origin_min)));
    const select = h("select", { "aria-label": "Reading to exclude" }, options);
    const exclude = h("button", { onclick: () => toggle(Number(select.value)) }, "Exclude");
    return [
      times.length > 0 && [h("span.muted", "Reading at"), select, exclude],
      excluded.map((each) => h("button", { onclick: () => bringBack(each) }, `Bring back ${minutes(each)}`)),
    ];
  }

  function drawBar() {
    bar.hidden = !isUnsaved();
    bar.setAttribute("aria-busy", isAsking);
    saveButton.disabled = isAsking || Boolean(problem);
    fill(trouble, problem && notice(problem, "bad"));
    const now = problem ? null : shown.cv.methods[shown.cv.reported];
    fill(
      comparison,
      stat(subscripted(`Unsaved c_v${now ? `, ${now.name}` : ""}`), now?.cv.text, CV_UNIT),
      saved.choice && stat("Saved", reported(saved.cv)),
      stat("Automatic", reported(saved.automatic)),
      quality(now?.quality),
    );
  }

  function draw() {
    body.hidden = false;
    pair.hidden = !shown.figures.length;
    for (const button of picker.children) button.setAttribute("aria-pressed", button.dataset.stage === `${number}`);
    drawBar();
    redraw(standing, saved.choice, standingChoice);
    redraw(methods, [shown.cv, saved.automatic], () => Object.entries(shown.cv.methods).map(method));
    redraw(remarks, shown.remarks, (all) => all.length > 0 && h("ul.notes.small", all.map((each) => h("li", each))));
    const times = shown.figures[1]?.series.find((each) => each.role === "readings")?.x ?? [];
    exclusions.hidden = !canChoose;
    if (canChoose) redraw(exclusions, [times, draft.excluded_min ?? []], exclusionControls);
    return Promise.all(shown.figures.map((figure, n) => plots[n].present(figure, { ...shown.portions, ...draft })));
  }

  async function show(latest) {
    test = latest;
    const { stages } = test;
    redraw(picker, stages, () => stages.map((each) => stageButton(each, () => pick(each.stage))));
    empty.hidden = stages.length > 0;
    top.classList.toggle("unloaded", !stages.length);
    if (!stages.length) return void (body.hidden = true);
    const isFirst = !stages.some((each) => each.stage === number);
    const linked = stages.find((each) => `#stage-${each.stage}` === location.hash)?.stage;
    const isOther = !isFirst && linked !== undefined && linked !== number;
    await (isOther ? pick(linked) : load(isFirst ? (linked ?? firstToShow(stages)) : number));
    const pressed = picker.querySelector("[aria-pressed=true]");
    if ((isFirst || isOther) && pressed) picker.scrollLeft = pressed.offsetLeft - picker.clientWidth / 2;
  }

  return { element, show, isUnsaved, number: () => number };
}
