// What the pages of projects, samples and sheets have in common.
import { get, post, signInLink } from "../api.js";
import { renameSample } from "../corrections.js";
import { button, card, context, h, list, may } from "../dom.js";
import { depthText, projectLink, sampleLink, testLink, when } from "../format.js";
import { ask } from "../forms.js";
import { sampleLabel } from "../sample-labels.js";
import { confirmCode } from "../sample-names.js";
import { workBadge } from "../work-state.js";

const DETAILS = {
  project: [
    { key: "name", label: "Name" },
    { key: "client", label: "Client" },
    { key: "site", label: "Site" },
    { key: "client_address", label: "Client's address", kind: "long" },
  ],
  sample: [
    { key: "project", label: "Project" },
    { key: "location", label: "Borehole or pit" },
    { key: "location_type", label: "Taken from a", kind: "choice", choices: ["borehole", "pit"] },
    { key: "depth_m", label: "Depth from, m", kind: "number" },
    { key: "depth_to_m", label: "Depth to, m", kind: "number", hint: "Leave it empty for a single depth." },
    { key: "sample_type", label: "Sample type", hint: "Such as U or D." },
    { key: "description", label: "Description", kind: "long" },
    { key: "sampled", label: "Sampled", kind: "date" },
    { key: "received", label: "Received", kind: "date" },
  ],
};
const LINKS = { project: projectLink, sample: sampleLink };

export const query = (path, values) => `${path}?${new URLSearchParams(values)}`;
export const joined = (...parts) => parts.filter(Boolean).join(" · ");
export const warningsCard = (warnings) =>
  warnings.length > 0 && h("section.card.caution", h("h2", "Warnings"), list(warnings));

/** The controls, for those who may use them. */
export const controls = (purpose, ...buttons) =>
  may("technician") ? buttons : !context.person && h("a.button", { href: signInLink() }, `Sign in to ${purpose}`);

export const depth = (metres) =>
  metres == null ? null : Number(metres.toFixed(2)) === metres ? metres.toFixed(2) : String(metres);

export const item = (href, title, words, aside) =>
  h("a.item", { href }, h("", h("b", title), words && h("span.small.muted", words)), aside);

export function testItem({ test, kind, sample, frame, opened_utc }, kinds, withSample) {
  const title = kinds.find((each) => each.kind === kind)?.title ?? "Consolidation";
  return item(testLink(test), `${test} ${title}`, joined(withSample && sampleLabel(sample), frame, when(opened_utc)), workBadge(test));
}

/** Offer the lab's projects, since a mistyped code would make a new one. */
async function suggestProjects() {
  const box = document.querySelector("dialog [name=project]");
  if (!box) return;
  const { projects } = await get("projects?limit=200").catch(() => ({ projects: [] }));
  const options = projects.map(({ project, name }) => h("option", { value: project }, name));
  box.after(h("datalist", { id: "projects" }, options));
  box.setAttribute("list", "projects");
}

async function postDetails(kind, values) {
  const project = values.project && (await confirmCode("project", values.project));
  if (values.project && project === null) throw new Error("Nothing was changed.");
  // The only warnings are about like names, which have just been asked about.
  return { ...(await post(`${kind}s`, { ...values, project })), warning_details: [] };
}

/** Add a project or a sample, and go to its page. */
export async function add(kind, known = {}) {
  let code;
  const fields = [{ key: "code", label: "Identifier", required: true }, ...DETAILS[kind]];
  const asking = ask({
    title: `Add a ${kind}`,
    fields: fields.map((each) => ({ ...each, value: known[each.key] })),
    verb: "Add",
    async submit(values) {
      code = await confirmCode(kind, values.code, "", values.project);
      if (code === null) throw new Error("Nothing was added.");
      if (code !== values.code) return null;
      const answer = await postDetails(kind, { ...values, only_new: true });
      code = answer.sample ?? code;
      return answer;
    },
  });
  suggestProjects();
  if (await asking) location.href = LINKS[kind](code);
}

function edit(kind, old) {
  const why = { key: "why", label: "Reason", hint: "Needed if you change or empty what is already there." };
  const asking = ask({
    title: `Details of ${old[kind]}`,
    fields: [...DETAILS[kind].map((each) => ({ ...each, value: old[each.key] })), why],
    async submit(values) {
      const changed = DETAILS[kind].filter(({ key }) => values[key] !== old[key]);
      for (const { key, label } of changed.filter((each) => each.key in old)) {
        if (!values.why) throw new Error(`Give a reason for ${key in values ? "changing" : "emptying"} “${label}”.`);
      }
      const given = Object.fromEntries(changed.map(({ key }) => [key, values[key] ?? null]));
      const exactly = kind === "sample" && { exact: true };
      const answer = await postDetails(kind, { code: old[kind], why: values.why, ...exactly, ...given });
      // Moving a sample to another project can change its code.
      if (answer.sample && answer.sample !== old.sample) location.replace(sampleLink(answer.sample));
      return answer;
    },
  });
  suggestProjects();
  return asking;
}

export function detailsCard(kind, details, refresh) {
  const shown = (key, value) =>
    key === "project" ? h("a", { href: projectLink(value) }, value) : key.startsWith("depth_") ? depthText({ depth_m: value }) : value;
  const pairs = DETAILS[kind]
    .filter(({ key }) => key in details)
    .map(({ key, label }) => h("", h("dt", label), h("dd", shown(key, details[key]))));
  const change = may("technician") && button("Edit", () => edit(kind, details).then((done) => done && refresh()));
  const rename = may("technician") && kind === "sample" && button("Rename", () => renameSample(details.sample));
  return card("Details", h(".row", rename, change), pairs.length ? h("dl", pairs) : h("p.muted", "No details yet."));
}
