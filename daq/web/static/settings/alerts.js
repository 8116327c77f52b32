// @ts-check
// The dialogs for alerts by e-mail and by Telegram. A saved password or token never comes back.
import { post, route } from "../api.js";
import { h, notice } from "../dom.js";
import { Boxes, formDialog, more } from "./dialog.js";

/** @typedef {import("./dialog.js").Table} Table */

const SECURITY = [
  ["starttls", "STARTTLS"],
  ["ssl", "SSL or TLS"],
  ["insecure", "None"],
];
/** @type {Record<string, number>} */
const USUAL_PORTS = { starttls: 587, ssl: 465, insecure: 25 };
const KEPT = "Leave it empty to keep the saved one.";

/** @param {"email" | "telegram"} kind @param {string} title @param {Boxes} boxes @param {unknown} body @param {Table} [saved] */
function destinationDialog(kind, title, boxes, body, saved) {
  const save = async () =>
    saved
      ? post(route`alerts/destinations/${saved.name}`, { version: saved.version, [kind]: boxes.read() })
      : post("alerts/destinations", { [kind]: boxes.read() });
  const test = async () => {
    const answer = await post("alerts/trial", { saved: saved?.name, [kind]: boxes.read() });
    return notice(answer.message_details.text, "good");
  };
  return formDialog({ title, body, save, actions: { "Send a test": test } });
}

/** Or the browser would fill in the engineer's own password. @param {Boxes} boxes @param {string} key @param {string} label @param {string} hint */
function secret(boxes, key, label, hint) {
  const box = boxes.add({ key, label, kind: "password", hint });
  boxes.control(key).autocomplete = "new-password";
  return box;
}

/** @param {Table} [saved] */
export function emailDialog(saved) {
  const values = saved?.values ?? { security: "starttls", port: USUAL_PORTS.starttls };
  const boxes = new Boxes();
  const box = (/** @type {import("./dialog.js").Field} */ field) => boxes.add({ required: true, ...field, value: values[field.key] });
  const body = [
    box({ key: "to", label: "Send to" }),
    box({ key: "sender", label: "Send from", hint: "An address that the laboratory owns." }),
    box({ key: "server", label: "Mail server", hint: "Such as smtp.gmail.com." }),
    h(".pair", box({ key: "security", label: "Security", kind: "choice", choices: SECURITY }), box({ key: "port", label: "Port", kind: "number" })),
    box({ key: "user", label: "User name", required: false, hint: "Usually the same as “Send from”." }),
    secret(boxes, "password", "Password", values.user ? KEPT : "Gmail and some others need an “app password” here."),
  ];
  for (const key of ["to", "sender", "server", "user"]) Object.assign(boxes.control(key), { inputMode: "email", autocapitalize: "none" });
  boxes.control("security").addEventListener("change", () => {
    const port = boxes.control("port");
    if (Object.values(USUAL_PORTS).includes(Number(port.value))) port.value = String(USUAL_PORTS[boxes.control("security").value]);
  });
  return destinationDialog("email", "Alerts by e-mail", boxes, body, saved);
}

/** @param {Table} [saved] */
export function telegramDialog(saved) {
  const boxes = new Boxes();
  const steps = [
    "In Telegram, send /newbot to @BotFather. It answers with the bot’s token.",
    "Send any message to your new bot. For a group, add the bot to it and send /start there.",
    ["In a browser, open ", h("code", "https://api.telegram.org/botTOKEN/getUpdates"), ", with your token in place of TOKEN."],
    "The chat’s number stands there after “chat” and “id”. That of a group begins with a minus sign.",
  ];
  const body = [
    secret(boxes, "token", "Bot token", saved ? KEPT : "From @BotFather."),
    boxes.add({ key: "chat", label: "Chat", value: saved?.values.chat, required: true, hint: "Its number, or the @name of a public channel." }),
    more("How to get these", h("ol.notes", steps.map((step) => h("li", step)))),
  ];
  return destinationDialog("telegram", "Alerts by Telegram", boxes, body, saved);
}
