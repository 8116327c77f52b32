// @ts-check
// A button that saves a file. It is fetched, so that a refusal is shown in words and the wait can be seen.
import { h, toast } from "./dom.js";

/**
 * @param {string} text
 * @param {string} path
 * @param {Record<string, string>} query
 */
export function downloadButton(text, path, query) {
  async function save() {
    button.disabled = true;
    try {
      const response = await fetch(`/api/${path}?${new URLSearchParams(query)}`);
      if (!response.ok) throw new Error((await response.json()).text);
      const disposition = response.headers.get("Content-Disposition") ?? "";
      const name = (disposition.match(/utf-8''(.+)/i) ?? disposition.match(/"(.+)"/))?.[1] ?? "";
      for (const warning of JSON.parse(response.headers.get("Soildaq-Warnings") ?? "[]")) toast(warning, "warn");
      const href = URL.createObjectURL(await response.blob());
      h("a", { href, download: decodeURIComponent(name) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      toast(/** @type {Error} */ (error).message, "bad");
    }
    button.disabled = false;
  }
  const button = /** @type {HTMLButtonElement} */ (h("button", { onclick: save }, text));
  return button;
}
