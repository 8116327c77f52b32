// @ts-check
// The dialog for the letterhead of reports, with a picture of it before it is saved.
import { post } from "../api.js";
import { h } from "../dom.js";
import { Boxes, changed, formDialog } from "./dialog.js";

const MOST_BYTES = 600_000; // a request may have 1 MB, and base64 adds a third
const LONGEST_SIDE_PX = 800; // over 450 dots per inch as it is printed

/** A photograph from a phone is far larger than a logo needs to be. @param {File} file @returns {Promise<Blob>} */
async function smallEnough(file) {
  if (file.size <= MOST_BYTES) return file;
  const picture = await createImageBitmap(file).catch(() => null);
  if (!picture) throw new Error("The logo is too large, or is no picture. Choose a PNG or JPEG picture.");
  const scale = Math.min(1, LONGEST_SIDE_PX / Math.max(picture.width, picture.height));
  const canvas = new OffscreenCanvas(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale));
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = "#fff"; // JPEG has no transparency
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/jpeg", quality: 0.9 });
}

/** @param {Blob} blob */
async function base64(blob) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** @param {{version: string, values: Record<string, any>}} letterhead */
export function letterheadDialog({ version, values }) {
  const boxes = new Boxes();
  const body = [
    boxes.add({ key: "address", label: "Address", kind: "long", value: values.address.join("\n"), hint: "Up to six lines." }),
    boxes.add({ key: "accreditation", label: "Accreditation", value: values.accreditation }),
    boxes.add({ key: "logo", label: values.logo ? "New logo" : "Logo", kind: "file", hint: "A PNG, JPEG or SVG picture." }),
    values.logo && boxes.add({ key: "remove_logo", label: "Remove the present logo", kind: "flag" }),
    boxes.add({ key: "footer", label: "Footer", kind: "long", rows: 5, value: values.footer, required: true }),
  ];
  boxes.control("logo").accept = "image/png,image/jpeg,image/svg+xml";

  async function change() {
    const { logo, remove_logo, address, ...rest } = boxes.read();
    const lines = String(address ?? "").split("\n").map((line) => line.trim()).filter(Boolean);
    const picture = logo && (await base64(await smallEnough(logo)));
    return { version, values: changed({ ...rest, address: lines }, values), logo: picture, remove_logo };
  }

  async function preview() {
    const { picture } = await post("settings/letterhead/preview", await change());
    const image = /** @type {HTMLImageElement} */ (h("img.preview", { src: picture, alt: "The letterhead and the footer" }));
    await image.decode();
    return h(".scroll", image);
  }

  const save = async () => post("settings/letterhead", await change());
  return formDialog({ title: "Letterhead", body, save, actions: { Preview: preview } });
}
