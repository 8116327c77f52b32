import { watch } from "../api.js";
import { badge, fill, h, heading, main, may, notice, redraw } from "../dom.js";
import { calibrationLink, duration, frameLink, when } from "../format.js";
import { standingBadge } from "./calibration-parts.js";
import { displayCheck } from "./instruments-check.js";

const STALE_S = 15;
const STATES = {
  ok: ["Answering", "good"],
  starting: ["Connecting", ""],
  near_end: ["Near the end of its travel", "warn"],
  failing: ["No readings", "bad"],
};
const CONTROLS = { 2: "STX", 3: "ETX", 6: "ACK", 9: "TAB", 10: "LF", 13: "CR", 21: "NAK", 27: "ESC" };

const hex = (character) => character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");

/** Each character of raw stands for one byte. */
function bytes(raw, driver) {
  if (!raw) return "–";
  if (driver === "modbus") return h("code", [...raw].map(hex).join(" "));
  const visible = (each) => (/[ -~]/.test(each) ? each : h("kbd", CONTROLS[each.charCodeAt(0)] ?? hex(each)));
  return h("code", [...raw].map(visible));
}

function contact({ age_s: ageS, last_contact_utc: utc }) {
  if (ageS == null) return "never";
  return ageS < 3 ? "just now" : ageS < 3600 ? `${duration(ageS)} ago` : when(utc);
}

function details(each) {
  const isOld = each.state === "failing" || each.age_s > STALE_S;
  const value = each.text ?? "–";
  const pair = (label, content) => h("", h("dt", label), h("dd", content));
  return [
    h(
      ".row",
      h(`b.value.${isOld && each.value != null ? "stale" : ""}`, value),
      !isOld && each.stable === false && badge("Unsteady", "warn"),
    ),
    each.state === "failing" && notice(each.last_error, "bad"),
    h(
      "dl",
      pair("Last good reading", contact(each)),
      pair("Its bytes", bytes(each.raw, each.driver)),
      pair("Errors since soildaq started", String(each.errors)),
      each.last_error && each.state !== "failing" && pair("Last error", each.last_error),
      each.last_error_raw ? pair("Bytes of the last error", bytes(each.last_error_raw, each.driver)) : null,
    ),
  ];
}

const standings = new Map();

/** A link to the calibration page, which show() keeps filled in. */
function standing(kind, name) {
  const link = h("a.button.standing", { href: calibrationLink(kind, name) });
  standings.set(`${kind}/${name}`, link);
  return link;
}

function card(lab, { name, driver, port }) {
  const [state, body, display] = [h(""), h(".stack.live"), h(".stack.display-check")];
  const frame = lab.frames.find(({ gauge }) => gauge === name)?.frame;
  const use = frame && [h("a", { href: frameLink(frame) }, `Frame ${frame}`), " · "];
  const title = h("", h(".row.spread", h("h2", name), state), h("p.small.muted", use, `${driver} · ${port}`));
  const foot = h(".stack", display, standing("instrument", name));
  return { element: h("section.card.instrument", title, body, foot), state, body, display };
}

const summary = h("span");
const cards = new Map();
let laidOut;

function layOut(lab) {
  cards.clear();
  standings.clear();
  for (const each of lab.instruments) cards.set(each.name, card(lab, each));
  const list = h(".instruments", [...cards.values()].map(({ element }) => element));
  const add = may("engineer") && h("a.button.primary", { href: "/setup" }, "Add an instrument");
  const none = h(".card.empty", h("p", "This lab has no instruments yet."), add);
  const frames = lab.frames.map(({ frame }) => standing("frame", frame));
  const deflections = h("section.stack", h("h2", "Frames’ deflection"), h(".instruments", frames));
  fill(main, heading("Instruments", summary), cards.size ? list : none, frames.length > 0 && deflections);
}

function show(lab) {
  const names = JSON.stringify([
    lab.instruments.map(({ name, driver, port }) => [name, driver, port]),
    lab.frames.map(({ frame, gauge }) => [frame, gauge]),
  ]);
  const isNew = names !== laidOut;
  if (isNew) layOut(lab);
  laidOut = names;
  for (const each of lab.instruments) {
    const { state, body } = cards.get(each.name);
    redraw(state, each.state, () => badge(...STATES[each.state]));
    // Left alone while nothing shown changes, so that its bytes can be selected and copied.
    redraw(body, [each.state, each.value, each.stable, each.raw, each.errors, contact(each)], () => details(each));
  }
  for (const each of lab.display_checks) redraw(cards.get(each.name).display, each, displayCheck);
  for (const each of lab.calibrations) {
    const link = standings.get(`${each.kind}/${each.name}`);
    const label = each.kind === "frame" ? `Frame ${each.name}` : "Calibration";
    if (link) redraw(link, each, () => [label, standingBadge(each)]);
  }
  const failing = lab.instruments.filter(({ state }) => state === "failing").map(({ name }) => name);
  const answering = lab.instruments.filter(({ state }) => state === "ok" || state === "near_end").length;
  const trouble = failing.length ? ` No readings from ${failing.join(", ")}.` : "";
  const unchecked = lab.display_checks.filter(({ state }) => state === "none" || state === "outdated").length;
  const owed = unchecked ? ` ${unchecked} not checked against the display.` : "";
  summary.textContent = cards.size ? `${answering} of ${cards.size} answering.${trouble}${owed}` : "";
  const wanted = [...cards].find(([name]) => `#${encodeURIComponent(name)}` === location.hash);
  if (isNew && wanted) wanted[1].element.scrollIntoView({ block: "center" });
}

watch("live", show);
