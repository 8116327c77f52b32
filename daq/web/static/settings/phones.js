// @ts-check
// The switch that lets phones reach the pages, with their address and its QR code.
import { get, post } from "../api.js";
import { ask } from "../ask.js";
import { fill, h, notice } from "../dom.js";
import { more, showWarnings } from "./dialog.js";

/** @typedef {{url: string, qr: string}} Address */

const AT_THE_COMPUTER = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);

/** @param {Address} address */
const code = ({ url, qr }) => h(".phone-code", h("img", { src: qr, alt: `QR code of ${url}` }), h("code", url));

/** @param {{is_on: boolean, addresses: Address[]}} access */
function details({ is_on: isOn, addresses: [first, ...others] }) {
  if (!isOn) return h("p.muted", "Only this computer can open these pages.");
  if (!first) return notice("This computer is not on a network. Connect it to the laboratory’s Wi-Fi.", "warn");
  return [
    h("p", "Connect the phone to the same Wi-Fi, point its camera at this code, and sign in."),
    code(first),
    more(
      "If the page does not open",
      h("p", "Allow soildaq (Python) through this computer’s firewall, for private networks."),
      others.length > 0 && [h("p", "This computer also has these addresses:"), others.map(code)],
    ),
    first.url.startsWith("http:") && h("p.small.muted", "The connection is not encrypted. Use it only on a network that you trust."),
  ];
}

/** @param {() => void} [onChange] Called when the switch has been moved. */
export function phoneCard(onChange) {
  const control = /** @type {HTMLInputElement} */ (h("input", { type: "checkbox", role: "switch", disabled: true }));
  const [problem, body] = [h(".stack", { role: "alert" }), h(".stack")];
  const complain = (/** @type {Error} */ error) => void fill(problem, notice(error.message, "bad"));

  async function show() {
    const access = await get("settings/phones");
    [control.checked, control.disabled] = [access.is_on, false];
    fill(body, details(access));
  }

  /** From another device, switching off is the last thing that this page can do. */
  const cutOff = () =>
    ask({
      title: "Switch phone access off?",
      text: "This device then loses these pages too. You can switch it on again only at the laboratory’s computer.",
      verb: "Switch off",
      submit: () => post("settings/phones", { is_on: false }),
    });

  async function flip() {
    const isOn = control.checked;
    control.disabled = true;
    fill(problem);
    if (isOn || AT_THE_COMPUTER) await post("settings/phones", { is_on: isOn }).then(showWarnings, complain);
    else if (await cutOff()) return void fill(body, details({ is_on: false, addresses: [] }));
    await show();
    onChange?.();
  }

  control.addEventListener("change", () => flip().catch(complain));
  show().catch(complain);
  return h(".stack", h("label.switch", control, "Let phones open these pages"), problem, body);
}
