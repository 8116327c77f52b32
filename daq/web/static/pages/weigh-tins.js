// The oven list and the register of tins.
import { post } from "../api.js";
import { badge, button, h, may, table } from "../dom.js";
import { duration, testLink, when } from "../format.js";
import { WHY, ask } from "../forms.js";

export function ovenCard(oven, awaited, select) {
  const tile = (tin) =>
    h(
      "button",
      {
        "aria-pressed": String(tin.tin === awaited),
        disabled: !select || !may("technician"),
        title: `${tin.sample}, ${tin.test}. In since ${when(tin.since_utc)}.`,
        onclick: () => select(tin.tin),
      },
      h("b", tin.tin),
      h("span", tin.hours < 0.04 ? "Just in" : duration(tin.hours * 3600)),
      h("span.small.muted", `${tin.test} · ${tin.sample}`),
      tin.checking && h("span", badge("Check the mass", "warn")),
    );
  const title = h("h2", "In the oven");
  if (!oven.length) return [title, h("p.muted", "Nothing is drying. A tin appears here once it is weighed wet.")];
  const count = badge(`${oven.length} tin${oven.length > 1 ? "s" : ""}`);
  const inOrder = [...oven].sort((one, other) => one.since_utc.localeCompare(other.since_utc));
  return [h(".row.spread", title, count), h(".tray", inOrder.map(tile))];
}

const TARE = { key: "tare_g", label: "Empty mass, g", kind: "number", required: true };

const addTin = () =>
  ask({
    title: "Type a tin's tare",
    fields: [{ key: "code", label: "Tin", required: true }, TARE],
    submit: (values) => post("tins", values),
  });

const changeTare = ({ tin, tare_g }) =>
  ask({
    title: `Tin ${tin}`,
    fields: tare_g == null ? [TARE] : [{ ...TARE, value: tare_g }, WHY],
    submit: (values) => post("tins", { code: tin, ...values }),
  });

export function registerCard(tins, refresh) {
  const row = (tin) => [
    h("b", tin.tin),
    String(tin.tare_g ?? "–"),
    tin.test ? h("a", { href: testLink(tin.test), title: tin.sample }, tin.test) : h("span.muted", "Free"),
    may("technician") && button("Change", () => changeTare(tin).then(refresh)),
  ];
  const columns = ["Tin", { heading: "Tare, g", numeric: true }, "Used for", { heading: "", numeric: true }];
  const add = may("technician") && button("Type a tare", () => addTin().then(refresh));
  const none = h("p.muted", "Register each tin once, and its tare is filled in from then on.");
  return [h(".row.spread", h("h2", "Register of tins"), add), tins.length ? table(columns, tins.map(row)) : none];
}
