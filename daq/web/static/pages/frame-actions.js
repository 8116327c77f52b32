// What an operator can do to a frame's test. Each takes the frame and its test as they were on screen.
import { get, post, route } from "../api.js";
import { HUNG, correctDirection, correctStress, correctTest } from "../corrections.js";
import { context } from "../dom.js";
import { stress, stressUnit } from "../format.js";
import { WHY, ask } from "../forms.js";
import { addNote } from "../notes.js";
import { editSpecimen } from "../specimen.js";
import { keepReading } from "../unsent-reading.js";
import { stressText } from "./frame-parts.js";

const number = (key, label, more) => ({ key, label, kind: "number", ...more });
const inKpa = (value) => Number((value / context.units.stress.factor).toFixed(6));
const send = (test, action, body) => post(route`tests/${test.test}/${action}`, body);

/** A weight may land while a dialog is open, and the same request would then act on another stage. */
export async function sendIfUnchanged(frame, action, body = {}) {
  const now = await get(route`frames/${frame.frame}`);
  const standing = (each) => [each.test, each.stage_id, each.state === "armed"].join();
  if (standing(now) !== standing(frame)) {
    throw new Error(`${frame.frame} has changed meanwhile, so nothing was done. Look at it again.`);
  }
  return send(frame, action, body);
}

export const startNow = (frame) =>
  ask({
    title: "Start the stage now",
    text:
      `For a load too small to move the dial, or a gauge that is not answering. ${frame.next_load.text_details.text} ` +
      "Press as the weight lands: that instant becomes time zero.",
    fields: [otherLoadField(frame)],
    verb: "Start now",
    submit: (values) => sendIfUnchanged(frame, "load", { when: "now", ...otherThanPlanned(values) }),
  });

// A lever frame is told its weights, and works the stress out itself.
const otherLoadField = ({ next_load: load }) =>
  load.hanger_kg == null
    ? number("stress", `Stress, ${stressUnit}`, { hint: `Only if it is not ${stressText(load.stress_kpa)}.` })
    : { ...HUNG, hint: `Only if they do not make ${load.hanger_kg} kg. ${HUNG.hint}` };
const otherThanPlanned = ({ stress, hung_kg }) => (stress == null ? { hung_kg } : { stress_kpa: inKpa(stress) });

export const otherWeights = (frame) =>
  ask({
    title: "Arm for other weights",
    text: "soildaq records the stress that they give.",
    fields: [{ ...HUNG, required: true }],
    verb: "Arm",
    submit: (values) => sendIfUnchanged(frame, "load", values).then(() => null), // the panel answers
  });

export const weightsHung = (frame, test) => correctStress(test.test, frame.stage);
export const direction = (frame, test) => correctDirection(test.test);
export const correct = (frame, test) => correctTest(test.test);

export const otherStress = (frame) =>
  ask({
    title: "Arm for another stress",
    text: `In place of ${stressText(frame.next_load.stress_kpa)}. The later stages stay as planned.`,
    fields: [number("stress", `Stress, ${stressUnit}`, { required: true })],
    verb: "Arm",
    submit: (values) => sendIfUnchanged(frame, "load", { planned_kpa: inKpa(values.stress) }),
  });

// Loads must be recorded in the order in which they were hung.
const whichMovement = (loads) =>
  loads.length > 1 && {
    key: "movement",
    label: "Which movement was this stage's weight?",
    kind: "choice",
    choices: loads.map(({ movement, moved_mm, when }) => [
      String(movement),
      `${moved_mm > 0 ? "+" : ""}${moved_mm.toFixed(3)} mm at ${when}`,
    ]),
    required: true,
    hint: "If several were weights, take the earliest first.",
  };

export const fromTrace = (frame, test) =>
  ask({
    title: "A weight was changed without arming",
    text: `Stage ${(frame.stage ?? 0) + 1} will be timed from the moment at which the gauge moved.`,
    fields: [
      whichMovement(test.unexplained?.possible_loads ?? []),
      otherLoadField(frame),
      test.unexplained?.uncertainty_s > 5 &&
        number("ago_min", "Minutes since the weight was changed", { hint: "If you know. The gauge did not see it." }),
    ].filter(Boolean),
    verb: "Start the stage from then",
    submit: ({ ago_min, movement, ...values }) =>
      sendIfUnchanged(frame, "load", { when: "trace", ago_min, movement, ...otherThanPlanned(values) }),
  });

export const undo = (frame) =>
  ask({
    title: "Undo",
    text:
      `Takes back your last answer about a movement in stage ${frame.stage}, if there is one. ` +
      `Otherwise it takes back the start of stage ${frame.stage}. Nothing is erased.`,
    fields: [WHY],
    verb: "Undo",
    submit: (values) => sendIfUnchanged(frame, "undo", values),
  });

export const note = (frame, test) => addNote(test.test);

export const typeReading = (frame, test) =>
  ask({
    title: "Type a reading",
    fields: [
      number("dial_mm", "The dial showed, mm", { required: true }),
      number("at_min", "Minutes after loading", { hint: "Empty means this moment." }),
      number("stage", "Stage", { value: frame.stage, required: true }),
      { key: "why", label: "Reason", hint: "Needed to replace a reading." },
    ],
    submit: (values) => keepReading(frame.frame, test.test, values),
  });

export const gaugeReset = (frame, test) =>
  ask({
    title: "Record a gauge reset",
    text:
      "Reset the gauge first. soildaq measures the jump and carries the readings on unbroken. " +
      "Fill in both values only if you read the gauge by eye.",
    fields: [number("before_mm", "Dial before, mm"), number("after_mm", "Dial after, mm")],
    verb: "Record the reset",
    submit: (values) => send(test, "gauge-reset", values),
  });

export const dismiss = (frame, test) =>
  ask({
    title: "The soil itself moved",
    text: "The movement stays in the record as the specimen's own, and counts in the results.",
    fields: [{ key: "why", label: "What you saw", hint: "Optional." }],
    verb: "Keep the movement",
    submit: (values) => send(test, "dismiss", values),
  });

export function changePlan(frame, test) {
  const planned = test.stages.filter((each) => !each.began_utc).map((each) => each.stress_kpa);
  // A stress left as it was shown keeps its unrounded value.
  const exact = (value) => planned.find((kpa) => Number(stress(kpa)) === value) ?? inKpa(value);
  const value = planned.map(stress).join(" ");
  const hint = "In order, with spaces between and a full stop for decimals. Empty for no more stages.";
  return ask({
    title: "Change the plan",
    fields: [{ key: "stresses", label: `Stresses still to come, ${stressUnit}`, kind: "numbers", value, hint }, WHY],
    submit: ({ stresses = [], why }) => sendIfUnchanged(frame, "plan", { stresses_kpa: stresses.map(exact), why }),
  });
}

export const specimen = (frame, test) => editSpecimen(test.test, test.specimen_boxes);

export function finish(frame, test) {
  const left = frame.stages - frame.stage;
  const cautions = [
    left > 0 && `Planned stages not yet run: ${left}.`,
    frame.stage_ends_in_s > 0 && `Stage ${frame.stage} has not had its full time.`,
  ].filter(Boolean);
  return ask({
    title: `Finish ${test.test}?`,
    text: [...cautions, "Readings stop and the frame becomes free. Then weigh the specimen."].join(" "),
    fields: cautions.length ? [WHY] : [],
    verb: "Finish",
    submit: (values) => send(test, "finish", values),
  });
}

export const abandon = (frame, test) =>
  ask({
    title: `Abandon ${test.test}?`,
    text: "For a spoilt test. Its observations are kept, and the frame becomes free.",
    fields: [WHY],
    verb: "Abandon",
    submit: (values) => send(test, "abandon", values),
  });

export const reopen = (frame, test) =>
  ask({
    title: `Reopen ${test.test}?`,
    text: "Only if it was closed by mistake and the specimen is still in the frame.",
    verb: "Reopen",
    submit: () => send(test, "reopen", {}),
  });
