// @ts-check
// The dialog that adds or changes a cone penetrometer.
import { get } from "../api.js";
import { button, fill, h, notice } from "../dom.js";
import { Boxes, formDialog, saveTable } from "./dialog.js";
import { LiveGauge, freeGauges } from "./gauge.js";
import { moved } from "./movement.js";

/** @param {any} settings @param {import("./dialog.js").Table} [cone] */
export async function coneDialog(settings, cone) {
  const values = cone?.values ?? {};
  const gauges = freeGauges(settings, values.gauge);
  const name = cone ? null : (await get("settings/choices")).names.cone;
  const boxes = new Boxes();
  const names = h(
    ".pair",
    !cone && boxes.add({ key: "name", label: "Name", value: name, required: true }),
    boxes.add({ key: "gauge", label: "Gauge", kind: "choice", choices: gauges, value: values.gauge, required: true }),
  );
  const body = [names, directionPart(boxes, values.penetration)];
  const save = async () => {
    const filled = boxes.read();
    if (!filled.penetration) throw new Error("Raise and lower the cone, or choose what the reading does.");
    return saveTable("cones", cone, filled);
  };
  return formDialog({ title: cone ? `Cone ${cone.name}` : "Add a cone", body, save });
}

/** @param {Boxes} boxes @param {string} [saved] */
function directionPart(boxes, saved) {
  const label = "As the cone goes down, the reading";
  const result = boxes.add({ key: "penetration", label, kind: "choice", choices: ["rises", "falls"], value: saved });
  const step = h(".stack", { role: "status" });
  let isLowering = false;
  const live = new LiveGauge(boxes.control("gauge"), (points) => {
    const direction = isLowering && moved(points);
    if (!direction) return;
    isLowering = false;
    boxes.control("penetration").value = direction;
    fill(step, notice(`The reading ${direction} as the cone goes down.`, "good"), button("Try again", raise));
  });
  function raise() {
    isLowering = false;
    fill(step, notice("To find the direction, first raise the cone.", "info"), button("The cone is up", lower));
  }
  function lower() {
    [isLowering, live.points] = [true, live.points.slice(-1)];
    fill(step, notice("Now lower the cone slowly by hand, and hold it there.", "info"));
  }
  boxes.control("gauge").addEventListener("change", () => {
    boxes.control("penetration").value = "";
    raise();
  });
  raise();
  return [live.element, step, result];
}
