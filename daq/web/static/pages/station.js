// What the weighing station and the cone station have in common.
import { Refusal, get, post, route, watch } from "../api.js";
import { button, fill, h, may, notice, redraw } from "../dom.js";
import { WHY, ask, field } from "../forms.js";
import { sampleLabel } from "../sample-labels.js";
import { cableInstrument, keyboardName, nameButton } from "./keyboard.js";

export const query = new URLSearchParams(location.search);
const picker = (label, choices, value) => field({ key: label, label, kind: "choice", choices, value, required: true });

/** Keep a choice in the address, so that it outlasts a reload. Null takes it out. */
export function remember(choices) {
  for (const [key, value] of Object.entries(choices)) {
    if (value) query.set(key, value);
    else query.delete(key);
  }
  history.replaceState(null, "", `${location.pathname}${String(query) && "?"}${query}`);
}

// Each note is its pitch in hertz and its length in seconds.
const SOUNDS = {
  capture: { shape: "sine", notes: [[880, 0.09], [1320, 0.16]] },
  slip: { shape: "square", notes: [[233, 0.22], [175, 0.4]] },
};
const isMuted = () => localStorage.getItem("muted") === "yes";
let audio;

// A browser lets a page make sound only once it has been touched.
for (const touch of ["click", "keydown"]) {
  addEventListener(touch, () => (audio ??= new AudioContext()).resume(), true);
}

function play(name) {
  if (!audio || isMuted()) return;
  let at = audio.currentTime;
  for (const [frequency, seconds] of SOUNDS[name].notes) {
    const note = new OscillatorNode(audio, { type: SOUNDS[name].shape, frequency });
    const loudness = new GainNode(audio);
    loudness.gain.setValueAtTime(0.3, at).exponentialRampToValueAtTime(0.03, at + seconds);
    note.connect(loudness).connect(audio.destination);
    note.start(at);
    note.stop((at += seconds));
  }
}

export function muteButton() {
  const label = () => (isMuted() ? "Sound is off" : "Sound is on");
  const element = button(label(), () => {
    localStorage.setItem("muted", isMuted() ? "no" : "yes");
    fill(element, label());
    play("capture");
  });
  return element;
}

const toneOf = (news) => (news.refused ? "bad" : news.warning_details.length ? "warn" : news.stored ? "good" : "info");
export const newsNotice = (news) =>
  notice([news.message_details, ...news.warning_details].map(({ text }) => text).join("\n"), toneOf(news));

export const nextLines = ([step, what]) => [h("p.step", step), what && h("p.what", what)];

// Prompts as headlines, by their codes. What they are for is shown on a line of its own.
const STEPS = {
  scan_a_tin: "Type or scan a tin's number",
  press_print_key: "Weigh and press the print key",
  balance_silent: "Waiting for the balance",
  clear_pan: "Clear the pan first",
  clear_tare: "The balance is tared: clear it and zero it",
  pan_settling: "Settling",
  put_on_pan: "Put it on",
  arm_cone: "Set the cone's point on the paste, then arm",
  release_cone: "Release the cone",
  cone_falling: "Wait",
  send_mass: "Put it on, and send the mass",
  send_zero: "Send the zero, before you release the cone",
  send_reading: "Release the cone. After 5 s, send the reading",
};
export const stepOf = ({ prompt_details }) => STEPS[prompt_details.code] ?? prompt_details.text;

const CABLE = "keyboard:";
const CABLE_POLL_MS = 500;

/** One of the lab's balances or cones, or this browser's keyboard cable. */
export class Station {
  /** kind is balances or cones. A lab that has none takes a keyboard cable. */
  static async find(kind) {
    const all = (await get(`stations/${kind}`))[kind];
    const chosen = localStorage.getItem(kind);
    const hasCable = chosen === CABLE || !all.length;
    const status = hasCable ? await get(route`stations/${kind}/${keyboardName()}`) : all.find(({ name }) => name === chosen);
    return new Station(kind, all, status ?? all[0], hasCable);
  }

  constructor(kind, all, status, hasCable) {
    Object.assign(this, { kind, status, hasCable });
    this.names = all.map((each) => each.name);
    this.name = this.status.name;
    this.news = this.status.held ? this.status.news : null; // of the present weighing or trial only
    this.sending = Promise.resolve();
  }

  /** show is called at each poll, and onNews once for each thing that happens. */
  follow(show, onNews, everyMs) {
    Object.assign(this, { show, onNews });
    const take = (answer) => this.take(answer[this.kind].find((each) => each.name === this.name));
    if (this.hasCable) this.poll = watch(route`stations/${this.kind}/${this.name}`, (own) => this.take(own), CABLE_POLL_MS);
    else this.poll = watch(`stations/${this.kind}`, take, everyMs);
    show();
  }

  take(status) {
    if (!status) return location.reload(); // the lab file has changed
    const [before, { news }] = [this.status, status];
    this.status = status;
    if (news && JSON.stringify(news) !== JSON.stringify(before.news)) {
      this.news = news;
      if (news.stored || news.refused) play(news.stored ? "capture" : "slip");
      this.onNews(news);
    }
    this.show();
  }

  /** One at a time, since a scanner can outrun the network and the last scan must win. Throws a refusal. */
  post(action, body) {
    const send = async () => {
      const shown = this.news;
      const answer = await post(`${route`stations/${this.kind}/${this.name}`}/${action}`, body);
      // A poll may have brought this action's news before its answer came, and that news must stay.
      if (this.news === shown) this.news = null;
      if (answer.message_details) this.news = answer;
      else this.take(answer);
      this.poll();
    };
    const sent = this.sending.then(send);
    this.sending = sent.catch(() => {});
    return sent;
  }

  /** As post, but a refusal is sounded and shown. */
  async send(action, body) {
    try {
      await this.post(action, body);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // Whatever is put on next was meant for this request, and must not go to the one before it.
      if (["weigh", "keys"].includes(action) && this.status.waiting) await this.post("cancel").catch(() => {});
      this.refuse(error.message);
    }
  }

  /** A line that was typed while a keyboard cable is in use. soildaq knows what it awaits. */
  sendKeys(text, byHand, more) {
    return this.send("keys", { text, by_hand: byHand, instrument: cableInstrument(this.kind), ...more });
  }

  /** Show why a list beside the station could not be fetched. True if the chosen sheet is at fault. */
  showFetchError(error, hasSheet, element, lead) {
    const isSheetAtFault = hasSheet && error.status >= 400 && error.status < 500;
    if (isSheetAtFault) this.refuse(error.message);
    else fill(element, notice(`${lead} ${error.message}`, "warn"));
    return isSheetAtFault;
  }

  refuse(text) {
    this.news = { message_details: { text }, warning_details: [], refused: true };
    play("slip");
    this.show();
  }

  accept(unit) {
    const { news } = this.status;
    // The dialog may stand open while somebody else goes on.
    const submit = (values) => {
      if (this.status.news?.serial !== news.serial) throw new Error("That value is no longer held.");
      return this.post("accept", values);
    };
    const { text } = news.message_details;
    return ask({ title: `Accept ${news.value} ${unit}?`, text, fields: [WHY], verb: "Accept", submit });
  }

  /** The browser keeps the choice, as it usually stays beside one instrument. */
  async use(name) {
    if (this.status.waiting && this.hasCable) await this.send("cancel");
    localStorage.setItem(this.kind, name);
    location.reload();
  }

  chooser(label, noun) {
    const { names, hasCable } = this;
    const list = !hasCable && names.length > 1 && picker(label, names, this.name);
    if (list) list.addEventListener("change", ({ target }) => this.use(target.value));
    if (!may("technician")) return list;
    if (!hasCable) return [list, h(".tools", button("Use a keyboard cable", () => this.use(CABLE)))];
    const connected = names.map((name) => button(`Use ${name}`, () => this.use(name)));
    const add = may("engineer") && [" ", h("a", { href: "/setup" }, `Add a ${noun}`), " to have it read by soildaq."];
    const about = `No ${label.toLowerCase()} is connected. One with a keyboard cable can type into this page.`;
    return [h(".tools", nameButton(this.kind, noun), connected), !names.length && h("p.small.muted", about, add)];
  }
}

export async function worklist(kind, test) {
  return (await get(`worklists/${kind}?${new URLSearchParams(test ? { test } : {})}`)).sheets;
}

export function drawSheetChoice(element, sheets, chosen, choose) {
  if (!sheets) return redraw(element, chosen, () => picker("Sheet", [chosen ?? "Loading…"]));
  const choices = sheets.map((each) => [each.test, `${sampleLabel(each.sample)} · ${each.title} · ${each.test}`]).sort(byNewest);
  redraw(element, [choices, chosen], () => {
    const samples = h("a", { href: "/samples" }, "its sample");
    if (!choices.length) return h("p.muted", "No sheet is open. Open one from ", samples, ".");
    const offered = chosen ? choices : [["", "Choose a sheet…"], ...choices];
    const choice = picker("Sheet", offered, chosen);
    choice.addEventListener("change", ({ target }) => choose(target.value));
    return choice;
  });
}

const byNewest = ([one], [other]) => other.localeCompare(one, "en", { numeric: true });
