// @ts-check
// Finding an instrument's port: by plugging it in, from a list, or by its network address.
import { get } from "./api.js";
import { button, fill, h, notice, redraw } from "./dom.js";

/** @typedef {{port: string, device: string, label: string, used_by: string[]}} Port */

const LOOK_MS = 700;
const NOTHING_HAPPENS =
  "Try another USB socket. The cable may need its maker's driver. " +
  "A cable that types numbers like a keyboard needs no setting up.";
export const SHARING = "For a second gauge on the same interface, press “Add another on its port” in Settings.";

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * A box with its button beside it.
 * @param {{label: string, verb: string, hint: string}} words
 * @param {(typed: string) => void} submit
 */
export function entry({ label, verb, hint }, submit) {
  const box = h("input", { required: true, autocomplete: "off", autocapitalize: "off", spellcheck: "false", maxlength: 200 });
  const send = h("button.primary", verb);
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    if (box.value.trim()) submit(box.value.trim());
  }
  const element = h("form.learning-entry", { onsubmit }, h("label", h("span", label), box), send, h("small", hint));
  return { element, box, send };
}

/**
 * Fills `place`, and resolves to the port. It stops looking once `place` has left the page.
 * @param {HTMLElement} place
 * @param {string} kind
 * @param {HTMLElement} cancel
 * @returns {Promise<string>}
 */
export function findPort(place, kind, cancel) {
  return new Promise((resolve) => {
    const [news, choices] = [h(".stack", { role: "status" }), h(".stack.learning-ports")];
    const hint = "For an instrument on the network. Such as 192.168.1.50:4001.";
    const address = entry({ label: "Or type its address", verb: "Connect", hint }, resolve);
    fill(
      place,
      h("p.learning-step", `Switch the ${kind} on. Plug its cable into the computer that runs soildaq now.`),
      h("p.muted", "If it is plugged in already, pull it out and plug it in again."),
      h("progress", { "aria-label": "Waiting for a cable" }),
      news,
      choices,
      address.element,
      h("details", h("summary", "Nothing happens?"), h("p.muted", NOTHING_HAPPENS)),
      h(".row", cancel),
    );
    address.box.focus();

    /** @param {Port[]} free */
    const offer = (free) =>
      free.length > 0 && [h("h3", "Or choose its port"), free.map(({ port, label }) => button(label, () => resolve(port)))];

    async function look() {
      /** @type {string[] | undefined} */
      let before;
      /** @type {string | undefined} */
      let arrived;
      for (; choices.isConnected; await pause(LOOK_MS)) {
        /** @type {Port[] | undefined} */
        const ports = await get("learning/ports").then(
          (answer) => answer.ports,
          (error) => void redraw(choices, error.message, () => notice(error.message, "bad")),
        );
        if (!ports) continue;
        // It is taken at the second look, since the system gives a port its owner after its name.
        const plugged = ports.find(({ device }) => device === arrived);
        if (plugged?.used_by.length === 0) return resolve(plugged.port);
        if (plugged) fill(news, notice(`That cable belongs to ${plugged.used_by.join(" and ")} already. ${SHARING}`, "warn"));
        arrived = ports.find(({ device }) => before && !before.includes(device))?.device;
        before = ports.map(({ device }) => device);
        redraw(choices, ports.filter(({ device, used_by }) => used_by.length === 0 && device !== arrived), offer);
      }
    }
    look();
  });
}
