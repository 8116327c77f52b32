// @ts-check
// The dialog that adds or changes a consolidation frame.
import { get } from "../api.js";
import { button, fill, h, notice, redraw, toast } from "../dom.js";
import { Boxes, formDialog, more, saveTable } from "./dialog.js";
import { LiveGauge, freeGauges } from "./gauge.js";
import { mountingChoice } from "./mounting.js";
import { pressed } from "./movement.js";

/** @typedef {import("./dialog.js").Table} Table */

const USUAL_WEIGHTS_KG = "0.1 0.1 0.2 0.2 0.5 1 1 2 2 5 10";
const OPPOSITE = { rises: "falls", falls: "rises" };
const DIRECTIONS = [
  ["rises", "rises"],
  ["falls", "falls"],
];

/** Resolves to the new frame's name, or to null. @param {{gauge?: string}} [chosen] */
export async function addFrame({ gauge } = {}) {
  try {
    return (await frameDialog(await get("settings"), undefined, gauge))?.name ?? null;
  } catch (error) {
    toast(/** @type {Error} */ (error).message, "bad");
    return null;
  }
}

/** @param {any} settings @param {Table} [frame] @param {string} [gauge] */
export async function frameDialog(settings, frame, gauge) {
  const values = frame?.values ?? {};
  const gauges = freeGauges(settings, values.gauge);
  const name = frame ? null : (await get("settings/choices")).names.frame;
  const boxes = new Boxes();
  const chosen = values.gauge ?? gauge ?? gauges[0];
  const body = [
    h(
      ".pair",
      !frame && boxes.add({ key: "name", label: "Name", value: name, required: true }),
      boxes.add({ key: "gauge", label: "Gauge", kind: "choice", choices: gauges, value: chosen, required: true }),
    ),
    directionPart(boxes, values.compression),
    leverPart(boxes, values, settings.frames.findLast((/** @type {Table} */ each) => each !== frame && each.values.lever_ratio)),
  ];
  const save = async () => {
    const filled = boxes.read();
    if (!filled.compression) throw new Error("Press the plunger in and let it go, and choose one of the two pictures. Or choose what the reading does.");
    if (filled.weights_kg && filled.lever_ratio === null) throw new Error("Weights need a “Lever ratio”.");
    return saveTable("frames", frame, { ...filled, cap_kg: filled.cap_kg ?? (frame ? 0 : null) });
  };
  return formDialog({ title: frame ? `Frame ${frame.name}` : "Add a frame", body, save });
}

/** @param {Boxes} boxes @param {string} [saved] */
function directionPart(boxes, saved) {
  const found = h("", { role: "status" });
  /** What the plunger does as the specimen compresses. @type {"out" | "in" | null} */
  let plunger = null;
  const mounting = mountingChoice((chosen) => {
    plunger = chosen;
    conclude();
  });
  const result = boxes.add({
    key: "compression",
    label: "As the specimen compresses, the reading",
    kind: "choice",
    choices: DIRECTIONS,
    value: saved,
  });
  /** What the reading does as the plunger goes in. @type {"rises" | "falls" | null} */
  let inward = null;
  const conclude = () => {
    if (inward && plunger) boxes.control("compression").value = plunger === "out" ? OPPOSITE[inward] : inward;
    redraw(found, inward, () =>
      inward
        ? notice(`The reading ${inward} when the plunger is pressed in.`, "good")
        : notice("Press the gauge’s plunger in, hold it for a second, and let it go.", "info"),
    );
  };
  const live = new LiveGauge(boxes.control("gauge"), (points) => {
    const seen = learning.hidden ? null : pressed(points);
    if (!seen || seen === inward) return;
    inward = seen;
    conclude();
  });
  const caution = saved && notice("Do not touch the plunger if a test is running on this frame.", "warn");
  const learning = h(".stack", { hidden: Boolean(saved) }, caution, live.element, found, mounting);
  const start = () => {
    [inward, live.points, learning.hidden, again.hidden] = [null, [], false, true];
    boxes.control("compression").value = "";
    conclude();
  };
  const again = button("Find it with the plunger", start);
  again.hidden = !saved;
  boxes.control("gauge").addEventListener("change", start);
  conclude();
  return [learning, result, again];
}

/** @param {Boxes} boxes @param {Table["values"]} values @param {Table} [other] A frame to copy from. */
function leverPart(boxes, values, other) {
  const check = h(".stack");
  /** @param {Record<string, unknown>} filled */
  const fillIn = (filled) => {
    for (const [key, value] of Object.entries(filled)) boxes.control(key).value = String(value);
    fill(check, notice("Compare these numbers with this frame and its weights, and correct them.", "warn"));
  };
  const copy = () => {
    const { lever_ratio, cap_kg, weights_kg } = other?.values ?? {};
    fillIn({ lever_ratio, cap_kg, weights_kg: weights_kg.join(" ") });
  };
  const part = more(
    "Lever and weights (optional)",
    h("p.small.muted", "With these, soildaq says which weights to hang."),
    h(
      ".pair",
      boxes.add({ key: "lever_ratio", label: "Lever ratio", kind: "number", value: values.lever_ratio, hint: "10 for a 10:1 lever." }),
      boxes.add({ key: "cap_kg", label: "Loading cap (kg)", kind: "number", value: values.cap_kg || null, hint: "With the top stone." }),
    ),
    boxes.add({
      key: "weights_kg",
      label: "Weights (kg)",
      kind: "numbers",
      rows: 2,
      value: values.weights_kg,
      hint: "One number for each weight, with spaces between them.",
    }),
    h(".row", other && button(`Copy from ${other.name}`, copy), button("Fill in a usual set", () => fillIn({ weights_kg: USUAL_WEIGHTS_KG }))),
    check,
    boxes.add({
      key: "max_load_kn",
      label: "Greatest load (kN)",
      kind: "number",
      value: values.max_load_kn,
      hint: "On the specimen. A stage above it is refused.",
    }),
  );
  part.toggleAttribute("open", Boolean(values.gauge));
  return part;
}
