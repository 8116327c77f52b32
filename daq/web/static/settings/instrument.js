// @ts-check
// The dialogs that add an instrument of a known make or on a port in use, and that change one.
import { get } from "../api.js";
import { h } from "../dom.js";
import { checkDisplay } from "../pages/instruments-check.js";
import { Boxes, formDialog, more, saveTable } from "./dialog.js";

/** @typedef {import("./dialog.js").Table} Table */
/** @typedef {{port: string, device: string, description: string}} Port */
/** @typedef {{name: string, kind: "gauge" | "balance", values: Record<string, any>, has_channels: boolean}} Make */

const TYPED = "another";
const PLACES = {
  channel: { label: "Channel", hint: "The number of its socket on the interface." },
  address: { label: "Address on the bus", hint: "It is set in the instrument's own menu, or by its switches." },
};

/** A list of this computer's ports, and a box for any other.
 * @param {Boxes} boxes @param {Port[]} ports @param {Table[]} others @param {string} [present] */
function portPart(boxes, ports, others, present) {
  const listed = ports.map(({ port, device, description }) => {
    const users = others.filter(({ values }) => [port, device].includes(values.port)).map(({ name }) => name);
    const words = [device, description !== "n/a" && description, users.length > 0 && `used by ${users.join(", ")}`];
    return [present === device ? device : port, words.filter(Boolean).join(" · ")];
  });
  const isListed = listed.some(([port]) => port === present);
  const choices = [...listed, [TYPED, "Another port, or a network address"]];
  const value = isListed ? present : present || !listed.length ? TYPED : "";
  const hint = "Such as COM4, or socket://192.0.2.7:4001.";
  const part = [
    boxes.add({ key: "listed", label: "Port", kind: "choice", choices, value }),
    boxes.add({ key: "port", label: listed.length ? "Name or address of the port" : "Port", value: present, hint, required: true }),
  ];
  const follow = () => boxes.show("port", boxes.control("listed").value === TYPED);
  boxes.control("listed").addEventListener("change", follow);
  boxes.show("listed", listed.length > 0);
  follow();
  return part;
}

/** @param {Boxes} boxes @param {Record<string, any>} values */
const particulars = (boxes, values) =>
  more(
    "More (optional)",
    boxes.add({ key: "serial_number", label: "Serial number", value: values.serial_number }),
    boxes.add({
      key: "travel_mm",
      label: "Travel (mm)",
      kind: "numbers",
      value: values.travel_mm,
      hint: "The lowest and the highest reading, such as “0\u00a025”. soildaq warns near either end.",
    }),
  );

/** @param {Boxes} boxes */
function filledIn(boxes) {
  const { listed, ...values } = boxes.read();
  values.port ??= listed;
  if (!values.port) throw new Error("Choose a “Port”.");
  return values;
}

/** @param {any} settings */
export async function makeDialog(settings) {
  /** @type {{ports: Port[], makes: Make[], names: Record<string, string>}} */
  const { ports, makes, names } = await get("settings/choices");
  const boxes = new Boxes();
  const labelled = makes.map((make, i) => [String(i), `${make.kind === "gauge" ? "Gauge" : "Balance"}: ${make.name}`]);
  const choices = labelled.sort((a, b) => a[1].localeCompare(b[1]));
  const units = [["mm", "millimetres"], ["in", "inches"]];
  const body = [
    boxes.add({ key: "make", label: "Make", kind: "choice", choices }),
    boxes.add({ key: "name", label: "Name", required: true }),
    portPart(boxes, ports, settings.instruments),
    boxes.add({ key: "unit", label: "The gauge is set to", kind: "choice", choices: units, required: true }),
    boxes.add({ key: "channel", label: "Channel", kind: "number", hint: "Only if the interface has several gauges." }),
    boxes.add({ key: "description", label: "Description" }),
    particulars(boxes, {}),
    h("p.small.muted", "The instrument must have its factory settings. Afterwards, check it against its display on the Instruments page."),
  ];
  const chosen = () => /** @type {Make | undefined} */ (makes[parseInt(boxes.control("make").value)]);
  const follow = () => {
    const [make, name] = [chosen(), boxes.control("name")];
    if (make && ["", names.gauge, names.balance].includes(name.value)) name.value = names[make.kind];
    boxes.show("unit", Boolean(make?.values.unit));
    boxes.show("channel", Boolean(make?.has_channels));
    boxes.show("travel_mm", make?.kind === "gauge");
  };
  boxes.control("make").addEventListener("change", follow);
  follow();
  const save = async () => {
    const make = chosen();
    if (!make) throw new Error("Choose a “Make”.");
    const values = filledIn(boxes);
    delete values.make;
    return saveTable("instruments", undefined, { ...make.values, ...values });
  };
  return formDialog({ title: "Add a known make", body, save });
}

/** @param {any} settings @param {Table & Record<string, any>} instrument */
export async function instrumentDialog(settings, instrument) {
  const { name, values } = instrument;
  const { ports } = await get("settings/choices");
  const boxes = new Boxes();
  const others = settings.instruments.filter((/** @type {Table} */ each) => each !== instrument);
  const fixedName = "It keeps its name, because its calibrations and display checks carry it. You can give it a description.";
  const body = [
    instrument.has_records ? h("p.small.muted", fixedName) : boxes.add({ key: "name", label: "Name", value: name, required: true }),
    boxes.add({ key: "description", label: "Description", value: values.description }),
    portPart(boxes, ports, others, values.port),
    particulars(boxes, values),
  ];
  boxes.show("travel_mm", instrument.kind === "gauge");
  const save = async () => saveTable("instruments", instrument, filledIn(boxes));
  return formDialog({ title: `Instrument ${name}`, body, save });
}

/** Another instrument on the same interface or bus. It is then checked against its display.
 * @param {Table & Record<string, any>} instrument */
export async function sharingDialog({ name, kind, sharing }) {
  const { names } = await get("settings/choices");
  const { decimals } = sharing.values;
  const boxes = new Boxes();
  const body = [
    h("p.muted", `It must be the same kind of ${kind} as ${name}, and be set to the same unit. ${name} goes on reading.`),
    boxes.add({ key: "name", label: "Name", value: names[kind], required: true }),
    sharing.keys.map((/** @type {keyof PLACES} */ key) =>
      boxes.add({ key, ...PLACES[key], kind: "number", value: sharing.values[key], required: true })),
    Number.isInteger(decimals) &&
      boxes.add({ key: "decimals", label: "Digits after the point, on its display", kind: "number", value: decimals, required: true }),
  ];
  const save = async () => saveTable("instruments", undefined, { ...sharing.values, ...boxes.read() });
  const saved = await formDialog({ title: `Add a ${kind} on the port of ${name}`, body, save });
  if (saved) await checkDisplay(saved.name);
}
