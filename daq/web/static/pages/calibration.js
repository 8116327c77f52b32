import { act, get, post, route, signInLink, start, watch } from "../api.js";
import { badge, button, fill, h, heading, main, may, notice, redraw, table } from "../dom.js";
import { fixed } from "../format.js";
import { WHY, ask } from "../forms.js";
import { day, findings, standingBadge } from "./calibration-parts.js";

const STALE_S = 3;
const METHODS = { certificate: "Certificate", slip_gauges: "Slip gauges", steel_disc: "Steel disc" };
const query = new URLSearchParams(location.search);
const isFrame = query.has("frame");
const name = query.get("frame") ?? query.get("instrument") ?? "";
const base = route`calibrations/${isFrame ? "frame" : "instrument"}/${name}`;

const DUE = { key: "due", label: "Due again", kind: "date", hint: "Left empty, a year on." };
const NOTES = { key: "notes", label: "Notes", kind: "long" };
const SLIP_GAUGES = {
  title: "Calibrate against slip gauges",
  text: "Clamp the sensor upright over a clean anvil, with the plunger just pressed in.",
  fields: [
    { key: "thicknesses_mm", label: "Thicknesses, mm", kind: "numbers", required: true, hint: "Such as 2 5 10 20" },
    {
      key: "tolerance_mm", label: "Tolerance, ± mm", kind: "number", required: true,
      hint: "For consolidation, IS 2720 asks for 0.002 mm on a 20 mm specimen.",
    },
    { key: "down", label: "Come down again, for hysteresis", kind: "flag", value: true },
  ],
};
const STEEL_DISC = {
  title: "Calibrate against a steel disc",
  text: "A steel disc takes the specimen’s place. You will be told which weights to hang.",
  fields: [
    { key: "diameter_mm", label: "Ring diameter, mm", kind: "number", value: 60, required: true },
    { key: "stresses_kpa", label: "Stresses, kPa", kind: "numbers", hint: "Left empty, those of the usual test." },
  ],
};

const [top, guide, past] = [h(""), h(".stack"), h(".stack")];
const live = h("p.live");
let standing, poll, wasRunning;

async function dialog(description, action) {
  const submit = (values) => post(`${base}/${action}`, { ...description.given, ...values });
  if (await ask({ ...description, submit })) await load();
}

const step = (action, body) => act(`${base}/run/${action}`, body).then(poll);

function recordCertificate() {
  const fields = [
    { key: "certificate", label: "Certificate number", required: true },
    { key: "calibrated_by", label: "Calibrated by", required: true },
    { key: "date", label: "Calibrated on", kind: "date", required: true },
    DUE,
    NOTES,
  ];
  return dialog({ title: "Record a certificate", fields, given: { only_new: true } }, "certificate");
}

function save() {
  const reference = { key: "reference", label: isFrame ? "Which disc" : "Which slip gauges" };
  return dialog({ title: "Save this calibration", fields: [reference, DUE, NOTES] }, "run/save");
}

const giveUp = () =>
  dialog({ title: "Give up this calibration?", text: "Its readings are dropped.", verb: "Give up" }, "run/cancel");

function idle() {
  if (!may("technician")) return standing.can_be_guided && h("a.button", { href: signInLink() }, "Sign in to calibrate");
  const plan = isFrame ? STEEL_DISC : SLIP_GAUGES;
  return [
    standing.can_be_guided && button(plan.title, () => dialog({ ...plan, verb: "Begin" }, "run"), "primary.large"),
    may("engineer") && h(".row", button("Record a certificate", recordCertificate)),
  ];
}

function taken(points) {
  const nominal = isFrame ? { heading: "Load", unit: "kN" } : { heading: "Slip gauge", unit: "mm" };
  const columns = [{ ...nominal, numeric: true }, "Going", { heading: "Reading", unit: points[0].unit, numeric: true }];
  const row = (each) => [fixed(each.load_kn ?? each.thickness_mm, 3), each.direction, fixed(each.value, 4)];
  return h("section.card", h("h2", "Readings so far"), table(columns, points.map(row).reverse()));
}

function running(run) {
  const read = () => step("read", { step: run.step });
  const next = run.step
    ? h("button.primary.large", { onclick: read, disabled: run.settling }, run.settling ? "Settling…" : "Read")
    : run.result && button("Save", save, "primary.large");
  const back = run.settling ? "Stop waiting" : run.points.length > 0 && "Take back the last";
  const others = h(".row.spread", back && button(back, () => step("undo")), button("Give up", giveUp, "danger"));
  const card = h(
    "section.card",
    h("p.muted", run.step ? `Step ${run.step} of ${run.steps}` : "All readings are taken", ` · begun by ${run.who}`),
    h("progress", { max: run.steps, value: run.points.length }),
    run.step && [h("p.prompt", run.prompt_details.text), live],
    may("technician") && next,
    run.problem && notice(run.problem_details.text, "bad"),
    may("technician") && others,
  );
  return run.result ? [findings(name, run.result), card] : [card, run.points.length > 0 && taken(run.points)];
}

function show({ run }) {
  if (wasRunning && !run) load();
  wasRunning = Boolean(run);
  past.hidden = wasRunning;
  const { gauge, ...rest } = run ?? {};
  redraw(guide, rest, () => (run ? running(run) : idle()));
  const isLive = gauge?.value != null && gauge.state !== "failing" && gauge.age_s < STALE_S;
  live.textContent = isLive ? `${fixed(gauge.value, 3)} ${gauge.unit}` : "No reading";
}

function entry(each, index) {
  const withdraw = () =>
    dialog({ title: "Withdraw this calibration?", fields: [WHY], verb: "Withdraw", given: { id: each.id } }, "withdraw");
  const title = [day(each.date), METHODS[each.method], each.certificate].filter(Boolean).join(" · ");
  const mayWithdraw = may("engineer") && !each.withdrawn;
  return h(
    "details.card",
    { open: index === 0 && !each.withdrawn },
    h("summary", title, each.withdrawn && badge("Withdrawn", "warn")),
    h(".stack", findings(name, each), mayWithdraw && h(".row", button("Withdraw", withdraw, "danger"))),
  );
}

async function load() {
  standing = await get(base);
  const back = h("a", { href: "/instruments" }, "All instruments");
  fill(top, heading(`Calibration of ${isFrame ? "frame " : ""}${name}`, back, standingBadge(standing)));
  const none = h(".card.empty", "No calibration is on record yet.");
  fill(past, h("h2", "History"), standing.history.length ? standing.history.map(entry) : none);
  poll?.();
}

start(async () => {
  if (!name) return location.replace("/instruments");
  await load();
  fill(main, top, guide, past);
  poll = watch(`${base}/run`, show, 300);
});
