// The panel of a frame that changes its own load.
import { post, route } from "../api.js";
import { stat } from "../dom.js";
import { fixed, stress, stressUnit } from "../format.js";
import { WHY, ask } from "../forms.js";
import { sendIfUnchanged } from "./frame-actions.js";
import { stressText } from "./frame-parts.js";

const confirmed = (title, text, verb, action, body = {}) => (frame) =>
  ask({ title, text: text(frame), verb, submit: () => sendIfUnchanged(frame, action, body) });
const next = (frame) => (frame.next_load ? `apply ${stressText(frame.next_load.stress_kpa)}` : "finish the test");

const go = confirmed(
  "Start loading?",
  (frame) => `Keep your hands clear. The loader will ${next(frame)} at once, and run every stage by itself.`,
  "Start loading",
  "load",
);
export const moveOn = confirmed("Move on now?", (frame) => `This will ${next(frame)} at once.`, "Move on", "load", {
  when: "now",
});
const hold = confirmed("Hold the load?", () => "It stays as it is, and readings go on.", "Hold", "hold");
const resume = confirmed(
  "Resume?",
  ({ loader }) => `Keep your hands clear. ${loader.load_is_off ? "The stage's load goes back on" : "The load may change"} at once.`,
  "Resume",
  "resume",
);

export const unload = (frame) =>
  ask({
    title: `Unload ${frame.frame}?`,
    text: frame.stage ? "This spoils the present stage." : "The whole load comes off at once.",
    fields: frame.stage ? [WHY] : [],
    verb: "Unload",
    submit: (values) => post(route`frames/${frame.frame}/unload`, values),
  });

/** Its heading, its words, and its main button's text and action. */
export function loaderStep(frame) {
  const { state } = frame.loader;
  if (state === "off") return ["Ready to load", "Set the gauge, then start.", "Start loading", go];
  if (state === "held") return ["Held", "The load will not change until you resume.", "Resume", resume];
  const title = state === "waiting" ? "Waiting" : "Loading by itself";
  return [title, `Next it will ${next(frame)}.`, "Hold", hold];
}

export function loaderStats({ loader }) {
  const { load_kn: setKn, feedback_kn: measuredKn, swelling_pressure_kpa: swellingKpa } = loader;
  return [
    stat("Loader set to", fixed(setKn, 3), "kN"),
    measuredKn != null && stat("Measured", fixed(measuredKn, 3), "kN"),
    swellingKpa != null && stat("Swelling pressure", stress(swellingKpa), stressUnit),
  ];
}
