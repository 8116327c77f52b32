// @ts-check
// The dialog that adds an instrument. soildaq listens to it, and asks what its display shows.
import { Refusal, get, post, route } from "./api.js";
import { button, fill, h, notice, showDialog, toast } from "./dom.js";
import { field } from "./forms.js";
import { SHARING, entry, findPort, pause } from "./learning-port.js";
import { showWarnings } from "./settings/dialog.js";

/**
 * @typedef {"gauge" | "balance"} Kind
 * @typedef {import("./settings/dialog.js").Table} Table
 * @typedef {{code: string, text: string}} Words
 * @typedef {{name: string, warning_details: Words[]}} Saved
 * @typedef {{id: string, state: string, step: Words, remark: Words | null, question: number,
 *   can_skip: boolean, answers: string[], has_transcript: boolean}} Status
 */

const POLL_MS = 250;
const EXAMPLES = { gauge: "1.234 mm", balance: "12.34 g" };
// After these, the make's own requests may get an answer.
const MAKE_MAY_HELP = ["identify_silent", "identify_refused"];

document.head.append(h("link", { rel: "stylesheet", href: "/static/learning.css" }));

/**
 * Resolves to the name of the instrument that was added, or to null if the dialog is closed.
 * @param {{kind?: Kind, again?: Table}} [options] With no kind, it is asked for. `again` is set up already.
 * @returns {Promise<string | null>}
 */
export function learnInstrument({ kind, again } = {}) {
  return new Promise((resolve) => {
    const label = again ? `Learn ${again.name} again` : "Add an instrument";
    const [title, place] = [h("h2", label), h(".stack")];
    const dialog = showDialog(label, title, place);
    const cancel = button("Cancel", () => dialog.close());
    /** @type {string | null} */
    let name = null;
    dialog.addEventListener("close", () => resolve(name));

    async function add() {
      const chosen = kind ?? (await chooseKind(place, cancel));
      if (again) await confirmAgain(place, again, cancel);
      else fill(title, `Add a ${chosen}`);
      const saved = await learn(place, chosen, cancel, again);
      name = saved?.name ?? null;
      if (saved?.warning_details.length) await showWarnings(saved);
      dialog.close();
    }
    add();
  });
}

/**
 * @param {HTMLElement} place
 * @param {HTMLElement} cancel
 * @returns {Promise<Kind>}
 */
const chooseKind = (place, cancel) =>
  new Promise((resolve) => {
    const gauge = button("A gauge", () => resolve("gauge"), "large");
    fill(place, gauge, button("A balance", () => resolve("balance"), "large"), h(".row", cancel));
  });

/**
 * @param {HTMLElement} place
 * @param {Table} instrument
 * @param {HTMLElement} cancel
 */
const confirmAgain = (place, { name }, cancel) =>
  new Promise((resolve) => {
    const words = `Do this if its own settings were changed, or if it does not agree with its display. ${name} keeps its name and its records. It gives no readings meanwhile.`;
    const other = "If this is another instrument, add it as a new one instead.";
    fill(place, h("p", words), h("p.muted", other), h(".row", button("Start", resolve, "primary"), cancel));
  });

/**
 * Goes on until an instrument is saved, or the dialog is closed.
 * @param {HTMLElement} place
 * @param {Kind} kind
 * @param {HTMLElement} cancel
 * @param {Table} [again]
 * @returns {Promise<Saved | null>}
 */
async function learn(place, kind, cancel, again) {
  /** @type {{port?: string, make?: string}} */
  let attempt = { port: again?.values.port };
  for (;;) {
    const port = attempt.port ?? (await findPort(place, kind, cancel));
    if (!place.isConnected) return null;
    /** @type {Status | undefined} */
    let ending;
    let words;
    try {
      fill(place, h("progress", { "aria-label": "Working" }), h(".row", cancel));
      ending = await converse(place, kind, await post("learning", { kind, port, make: attempt.make, again: again?.name }), cancel);
      if (!place.isConnected) return null;
      if (ending.state === "identified") return await save(place, ending, cancel);
      words = ending.step;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      words = { code: "refused", text: error.message };
    }
    attempt = await afterFailure(place, { kind, port, words, ending }, cancel);
  }
}

/**
 * Resolves to the last status. Closing the dialog or the page frees the port at once.
 * @param {HTMLElement} place
 * @param {Kind} kind
 * @param {Status} status
 * @param {HTMLElement} cancel
 */
async function converse(place, kind, status, cancel) {
  const path = route`learning/${status.id}`;
  const stop = () =>
    fetch(`/api/${path}/cancel`, { method: "POST", headers: { "X-Soildaq-Page": "1" }, keepalive: true }).catch(() => null);
  const [step, remark, trouble] = [h("p", { role: "status" }), h(".stack", { role: "alert" }), h(".stack", { role: "alert" })];
  const [progress, earlier] = [h("progress", { "aria-label": "Working" }), h("p.small.muted")];
  const hint = `Type every digit, and the unit, such as ${EXAMPLES[kind]}.`;
  const { element, box, send } = entry({ label: "The display shows", verb: "Next", hint }, answer);
  const skip = button("Skip this", () => answer(null));
  let shownQuestion = 0;
  let answered = 0;

  /** @param {string | null} typed */
  async function answer(typed) {
    answered = shownQuestion;
    show();
    try {
      await post(`${path}/answer`, { question: answered, typed });
    } catch (error) {
      answered = 0;
      fill(trouble, notice(/** @type {Error} */ (error).message, "bad"));
    }
  }

  function show() {
    const isAsking = status.state === "asking" && status.question !== answered;
    if (step.textContent !== status.step.text) fill(step, status.step.text);
    step.className = `learning-step ${status.state}`;
    if (remark.textContent !== (status.remark?.text ?? "")) fill(remark, status.remark && notice(status.remark.text, "warn"));
    fill(earlier, status.answers.length > 0 && `So far: ${status.answers.join("; ")}`);
    progress.style.visibility = isAsking ? "hidden" : "visible";
    // The box stays between questions, so that a phone keeps its keyboard up.
    element.hidden = status.question === 0;
    send.disabled = !isAsking;
    skip.hidden = !(isAsking && status.can_skip);
    if (!isAsking || status.question === shownQuestion) return;
    shownQuestion = status.question;
    fill(trouble);
    box.value = "";
    box.focus();
  }

  fill(place, remark, step, progress, element, earlier, trouble, h(".row", skip, cancel));
  addEventListener("pagehide", stop);
  try {
    while (status.state !== "identified" && status.state !== "failed") {
      show();
      await pause(POLL_MS);
      if (!place.isConnected) return stop().then(() => status);
      try {
        status = await get(path);
        if (trouble.dataset.lost) fill(trouble).dataset.lost = "";
      } catch (error) {
        // The conversation outlasts a gap in the network.
        if (!(error instanceof Refusal && "status" in error && error.status === 0)) throw error;
        fill(trouble, notice(error.message, "bad")).dataset.lost = "yes";
      }
    }
    return status;
  } finally {
    removeEventListener("pagehide", stop);
  }
}

/**
 * A refusal, such as for a broken lab file, does not lose what was learnt.
 * @param {HTMLElement} place
 * @param {Status} status
 * @param {HTMLElement} cancel
 * @returns {Promise<Saved>}
 */
async function save(place, { id, step }, cancel) {
  for (;;) {
    fill(place, notice(step.text, "good"), h("progress", { "aria-label": "Saving" }));
    try {
      const saved = await post(route`learning/${id}/save`);
      toast(`${step.text} ${saved.message_details.text}`);
      return saved;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const why = notice(`It is not saved. ${error.message}`, "bad");
      await new Promise((again) => fill(place, notice(step.text, "good"), why, h(".row", button("Save again", again, "primary"), cancel)));
    }
  }
}

/**
 * Says what was heard and what to try. Resolves to the next attempt.
 * @param {HTMLElement} place
 * @param {{kind: Kind, port: string, words: Words, ending?: Status}} failure
 * @param {HTMLElement} cancel
 * @returns {Promise<{port?: string, make?: string}>}
 */
async function afterFailure(place, { kind, port, words, ending }, cancel) {
  const makes = MAKE_MAY_HELP.includes(words.code) && (await get("learning/makes").catch(() => null))?.[kind];
  const hint = "Choose it only if you are sure. One make's requests can disturb another's instrument.";
  const make = makes && field({ key: "make", label: "Its make", kind: "choice", choices: makes, hint });
  const sharing = words.code === "identify_port_in_use" && h("p.muted", SHARING);
  const transcript =
    ending?.has_transcript &&
    h(
      "p.muted",
      h("a", { href: `/api/${route`learning/${ending.id}/transcript`}`, download: true }, "Download what was heard"),
      ". With this file, soildaq's developers can add your instrument.",
    );
  return new Promise((resolve) => {
    const again = button("Try again", () => resolve({ port, make: (make && make.querySelector("select").value) || undefined }), "primary");
    const actions = h(".row", again, button("Choose another port", () => resolve({})), cancel);
    fill(place, h(".stack", { role: "alert" }, notice(words.text, "bad")), sharing, make, actions, transcript);
  });
}
