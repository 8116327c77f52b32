// The form that opens a test on a free frame.
import { announce, get, post, route } from "../api.js";
import { fill, h } from "../dom.js";
import { duration, stress, stressUnit } from "../format.js";
import { form } from "../forms.js";
import { confirmSample } from "../sample-names.js";
import { freeFrames, startLink } from "../schedule.js";
import { specimenField } from "../specimen.js";

const SIZES = ["height_mm", "diameter_mm"];
const FIRST_MASSES = ["ring_g", "ring_wet_g"];
const LIMIT = {
  key: "max_stress_kpa",
  label: "Never load beyond, kPa",
  kind: "number",
  hint: "Empty means the procedure's highest stress.",
};

function suggestSamples(box) {
  const list = h("datalist", { id: "samples" });
  box.setAttribute("list", list.id);
  box.after(list);
  let timer;
  async function suggest() {
    const search = box.value.trim();
    // Suggestions are a convenience: any code can be typed without them.
    const answer = await get(`samples?${new URLSearchParams({ search, limit: 20 })}`).catch(() => null);
    if (!answer || search !== box.value.trim()) return;
    fill(list, answer.samples.map(({ sample }) => h("option", { value: sample })));
  }
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, 200);
  });
}

function describeProcedure(select, procedures) {
  const hint = h("small");
  const describe = () => {
    const { stresses_kpa, stage_min } = procedures.find(({ procedure }) => procedure === select.value);
    hint.textContent = `${stresses_kpa.map(stress).join(", ")} ${stressUnit}; ${duration(stage_min * 60)} a load.`;
  };
  select.after(hint);
  select.addEventListener("change", describe);
  describe();
}

/** The last ring's size is offered, not filled in, so that nobody accepts it unseen. */
function sameSize({ specimen }, boxes) {
  const onclick = () => SIZES.forEach((key) => (boxes()[key].value = specimen[key]));
  return h("button", { type: "button", onclick }, `Last size: ${specimen.height_mm} × ${specimen.diameter_mm} mm`);
}

/** The specimen may be on another frame than the first free one. */
async function offerOtherFrames(element, frame, sample) {
  const others = (await freeFrames().catch(() => [])).filter((each) => each !== frame);
  const links = others.map((each) => h("a.button", { href: startLink(each, sample) }, each));
  if (links.length) element.prepend(h(".row", h("span.muted", `This is ${frame}. Other free frames:`), links));
}

export function startForm({ frame, loader }, lastTest, offered, started) {
  const scheduled = new URLSearchParams(location.search).get("sample");
  const choices = offered.procedures.map(({ procedure }) => procedure);
  const box = (key) => specimenField(offered.specimen_boxes.find((each) => each.key === key));
  const fields = [
    { key: "sample", label: "Sample", required: true, value: scheduled },
    { key: "procedure", label: "Procedure", kind: "choice", choices, value: offered.default, required: true },
    ...SIZES.map((key) => ({ ...box(key), required: true })),
    ...FIRST_MASSES.map((key) => ({ ...box(key), hint: "Optional now." })),
    ...(loader ? [LIMIT] : []),
  ];
  const submit = async (values) => {
    const sample = values.sample === scheduled ? scheduled : await confirmSample(values.sample);
    if (sample === null) return;
    const body = { ...values, sample, name_checked: true };
    announce({ warning_details: (await post(route`frames/${frame}/start`, body)).warning_details });
    history.replaceState(null, "", location.pathname); // so that the next test is not offered this sample
    started();
  };
  const element = form(fields, "Start the test", submit, lastTest.test && sameSize(lastTest, () => element.elements));
  suggestSamples(element.elements.sample);
  if (scheduled) offerOtherFrames(element, frame, scheduled);
  if (location.hash === "#start") setTimeout(() => element.elements.sample.focus());
  describeProcedure(element.elements.procedure, offered.procedures);
  return element;
}
