import { get, route, start } from "../api.js";
import { context, fill, h, heading, main } from "../dom.js";
import { testLink } from "../format.js";
import { input } from "../forms.js";
import { sampleLabel } from "../sample-labels.js";
import { section } from "../sections.js";
import { workBadge } from "../work-state.js";

let stages = [];

async function show(stage) {
  const found = await get(route`tests/${context.subject}/provenance` + (stage ? `?stage=${stage}` : ""));
  if (!stage) stages = [...new Set(found.sources[0].readings?.map((reading) => String(reading.stage)))];
  const choices = [["", "The whole test"], ...stages.map((number) => [number, `Stage ${number}`])];
  const picker = input({ key: "stage", kind: "choice", choices, value: stage, required: true });
  picker.ariaLabel = "Stage";
  picker.addEventListener("change", () => start(() => show(picker.value)));
  const back = h("a.button", { href: testLink(found.test) }, `Back to ${found.test}`);
  fill(
    main,
    heading(`Where the figures of ${found.test} come from`, [`Sample ${sampleLabel(found.sample)} `, workBadge(found.test)], stages.length > 0 && h("", picker), back),
    found.sections.map(section),
  );
}

start(() => show(""));
