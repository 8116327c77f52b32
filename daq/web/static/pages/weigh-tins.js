// The oven list and the register of tins.
import { badge, button, h, may, table } from "../dom.js";
import { duration, testLink, when } from "../format.js";
import { sampleLabel } from "../sample-labels.js";
import { workBadge } from "../work-state.js";
import { addTin, changeTare } from "./weigh-tares.js";

const clockTime = (utc) => new Date(utc).toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });

export function ovenCard(oven, awaited, select) {
  const tile = (tin) =>
    h(
      "button",
      {
        "aria-pressed": String(tin.tin === awaited),
        disabled: !select || !may("technician"),
        title: `${sampleLabel(tin.sample)}, ${tin.test}. In since ${when(tin.since_utc)}.`,
        onclick: () => select(tin.tin),
      },
      h("b", tin.tin),
      h("span", tin.hours < 0.04 ? "Just in" : duration(tin.hours * 3600)),
      h("span.small.muted", `${tin.test} · ${sampleLabel(tin.sample)}`),
      tin.dry ? h("span", badge("Dry", "good")) : h("span.small.muted", `Dry at ${clockTime(tin.dry_utc)}`),
      tin.owes_tare && h("span", badge("No tare yet", "warn")),
      tin.checking && h("span", badge("Check the mass", "warn")),
    );
  const title = h("h2", "In the oven");
  if (!oven.length) return [title, h("p.muted", "Nothing is drying. A tin appears here once it is weighed wet.")];
  const count = badge(`${oven.length} tin${oven.length > 1 ? "s" : ""}`);
  const inOrder = [...oven].sort((one, other) => one.since_utc.localeCompare(other.since_utc));
  return [h(".row.spread", title, count), h(".tray", inOrder.map(tile))];
}

/** Tins that are out of the oven, and whose sheets have no result until they are weighed empty. */
export function owedTares(tins, oven, select) {
  const owing = tins.filter(({ tin, owes_tare }) => owes_tare && !oven.some((each) => each.tin === tin));
  const tile = ({ tin, test, sample }) =>
    h(
      "button",
      { disabled: !may("technician"), onclick: () => select(tin) },
      h("b", tin),
      h("span.small.muted", `${test} · ${sampleLabel(sample)}`),
    );
  return owing.length > 0 && [h("h2", "To clean and weigh EMPTY"), h(".tray", owing.map(tile))];
}

export function registerCard(tins, refresh) {
  const row = (tin) => [
    h("b", tin.tin),
    tin.owes_tare && tin.tare_g == null ? badge("Weigh EMPTY", "warn") : String(tin.tare_g ?? "–"),
    tin.test ? [h("a", { href: testLink(tin.test), title: sampleLabel(tin.sample) }, tin.test), " ", workBadge(tin.test)] : h("span.muted", "Free"),
    may("technician") && button("Change", () => changeTare(tin).then(refresh)),
  ];
  const columns = ["Tin", { heading: "Tare, g", numeric: true }, "Used for", { heading: "", numeric: true }];
  const add = may("technician") && button("Type a tare", () => addTin().then(refresh));
  const none = h("p.muted", "Register each tin once, and its tare is filled in from then on.");
  return [h(".row.spread", h("h2", "Register of tins"), add), tins.length ? table(columns, tins.map(row)) : none];
}
