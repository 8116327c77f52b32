// @ts-check
// A dial reading that was taken by eye. It keeps the time at which it was typed.
import { route } from "./api.js";
import { toast } from "./dom.js";
import { frameLink } from "./format.js";
import "./unsent-bar.js";
import { amend, drop, findUnsent } from "./unsent-store.js";
import { followLabTime } from "./unsent-time.js";
import { keep, sent } from "./unsent.js";

const PATIENCE_MS = 3000;

await followLabTime();

/**
 * For a dialog's submit. A prompt refusal is thrown, since the dialog still holds the value.
 * @param {string} frame
 * @param {string} test
 * @param {{dial_mm: number, stage: number, at_min?: number, why?: string}} body
 */
export async function keepReading(frame, test, body) {
  const place = `stage ${body.stage}${body.at_min == null ? "" : ` at ${body.at_min} min`}, dial`;
  const path = route`tests/${test}/kept-reading`;
  const id = keep({ test, path, body, place, text: `${body.dial_mm} mm`, href: frameLink(frame) });
  await Promise.race([sent(), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  const left = findUnsent(id);
  if (left?.problem) {
    drop(id);
    throw new Error(left.problem);
  }
  if (!left) return;
  amend(id, { hasWaited: true });
  toast("The reading is kept on this device, with its time. It is not sent yet.", "warn");
}
