// @ts-check
// Scheduling tests for samples, taking them off again, and starting one.
import { announce, get, post } from "./api.js";
import { button, h, showDialog } from "./dom.js";
import { depthText, frameLink, testLink } from "./format.js";
import { form, WHY } from "./forms.js";

/** @typedef {{kind: string, title: string, is_logged?: boolean}} Kind */
/** @typedef {{sample: string, name?: string, location?: string, depth_m?: number, depth_to_m?: number}} Sample */
/** @typedef {{kinds?: string[], samples?: string[]}} Ticked */
/** @typedef {{kind: string, title: string, due: string | null, is_repeat: boolean, href: string}} Scheduled */

/** @returns {Promise<string[]>} */
export async function freeFrames() {
  /** @type {{frames: {frame: string, state: string}[]}} */
  const { frames } = await get("status");
  return frames.filter(({ state }) => state === "idle").map(({ frame }) => frame);
}

/**
 * @param {string} frame
 * @param {string} sample
 */
export const startLink = (frame, sample) => `${frameLink(frame)}?${new URLSearchParams({ sample })}`;

/**
 * Opens the sheet, or finds a frame. Gives the page to go to, or null if no frame is free.
 * @param {string} sample
 * @param {Kind} kind
 */
export async function startScheduled(sample, { kind, is_logged }) {
  if (!is_logged) return testLink((await post("schedule/open", { sample, kind })).test);
  const [frame] = await freeFrames();
  return frame ? startLink(frame, sample) : null;
}

/** @param {Scheduled} scheduled */
export function dueText({ due }) {
  if (!due) return null;
  const end = new Date(`${due}T23:59:59`);
  const day = end.toLocaleDateString("en-GB", { day: "numeric", month: "short" });
  return end < new Date() ? h("span.small.late", `Late: due ${day}`) : h("span.small.muted", `Due ${day}`);
}

/**
 * @param {string} words
 * @param {object} properties
 * @param {string | null} [aside]
 */
const tickBox = (words, properties, aside) =>
  h("label.tick", h("input", { type: "checkbox", ...properties }), h("span", words, aside && h("small.muted", ` ${aside}`)));

/**
 * @param {Element} within
 * @param {string} selector
 */
const boxesIn = (within, selector) => /** @type {HTMLInputElement[]} */ ([...within.querySelectorAll(selector)]);

/**
 * A box that ticks every sample inside the element, and shows whether they are ticked.
 * @param {string} words
 * @param {Element} group
 */
function withTickAll(words, group) {
  const label = tickBox(words, {});
  const [all] = boxesIn(label, "input");
  const samples = () => boxesIn(group, "[data-sample]");
  const follow = () => {
    all.checked = samples().every((each) => each.checked);
    all.indeterminate = !all.checked && samples().some((each) => each.checked);
  };
  all.addEventListener("input", () => samples().forEach((each) => (each.checked = all.checked)));
  label.classList.add("all");
  group.prepend(label);
  return follow;
}

/**
 * @param {Sample[]} samples
 * @param {string[]} ticked
 */
function samplePicker(samples, ticked) {
  /** @param {Sample} each */
  const box = (each) => {
    const depth = depthText({ depth_m: each.depth_m, depth_to_m: each.depth_to_m });
    const properties = { "data-sample": each.sample, checked: ticked.includes(each.sample) };
    return tickBox(each.name ?? each.sample, properties, depth && `${depth} m`);
  };
  const locations = [...new Set(samples.map((each) => each.location))];
  const groups = locations.map((place) => h(".ticks", samples.filter((each) => each.location === place).map(box)));
  const list = h(".sample-list", groups);
  const names = locations.map((place) => (place ? `All of ${place}` : "All with no borehole or pit"));
  const followers = groups.length > 1 ? groups.map((group, n) => withTickAll(names[n], group)) : [];
  followers.push(withTickAll(`All ${samples.length} samples`, list));
  const follow = () => followers.forEach((each) => each());
  list.addEventListener("change", follow);
  follow();
  return h("fieldset", { hidden: samples.length === 1 }, h("legend", "Samples"), list);
}

/**
 * Resolves to whether anything was sent.
 * @param {{title: string, verb: string, path: string, fields: object[]}} action
 * @param {Kind[]} kinds
 * @param {Sample[]} samples
 * @param {Ticked} ticked
 * @returns {Promise<boolean>}
 */
function askForSelection({ title, verb, path, fields }, kinds, samples, ticked) {
  const kindBoxes = kinds.map(({ kind, title }) =>
    tickBox(title, { "data-kind": kind, checked: Boolean(ticked.kinds?.includes(kind)) }),
  );
  const pickers = [
    h("fieldset", h("legend", "Tests"), h(".ticks", kindBoxes)),
    samplePicker(samples, samples.length === 1 ? [samples[0].sample] : (ticked.samples ?? [])),
  ];
  /** @param {"kind" | "sample"} key */
  const chosen = (key) => boxesIn(element, `[data-${key}]:checked`).map((each) => each.dataset[key]);
  let isSent = false;
  /** @param {object} values */
  async function submit(values) {
    if (chosen("kind").length === 0) throw new Error("Tick at least one test.");
    if (chosen("sample").length === 0) throw new Error("Tick at least one sample.");
    const which = { kinds: chosen("kind"), samples: chosen("sample"), name_checked: true };
    announce(await post(path, { ...values, ...which }));
    isSent = true;
    dialog.close();
  }
  const element = form(fields, verb, submit, button("Cancel", () => dialog.close()));
  element.prepend(...pickers);
  const dialog = showDialog(title, h("h2", title), element);
  dialog.classList.add("schedule");
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(isSent)));
}

const SCHEDULING = {
  title: "Schedule tests",
  verb: "Schedule",
  path: "schedule",
  fields: [
    { key: "due", label: "Due date, if any", kind: "date" },
    { key: "why", label: "Note for the technician, if any" },
    { key: "repeat", label: "Repeat tests that a sample has had", kind: "flag" },
  ],
};
const TAKING_OFF = { title: "Take tests off the schedule", verb: "Take off", path: "schedule/remove", fields: [WHY] };

/** @type {(kinds: Kind[], samples: Sample[], ticked?: Ticked) => Promise<boolean>} */
export const askToSchedule = (kinds, samples, ticked = {}) => askForSelection(SCHEDULING, kinds, samples, ticked);

/** @type {(kinds: Kind[], samples: Sample[], ticked?: Ticked) => Promise<boolean>} */
export const askToTakeOff = (kinds, samples, ticked = {}) => askForSelection(TAKING_OFF, kinds, samples, ticked);
