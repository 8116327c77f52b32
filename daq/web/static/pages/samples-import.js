// Importing a client's samples. The codes that they will get are shown before any is stored.
import { post } from "../api.js";
import { badge, h, list, notice, table } from "../dom.js";
import { depthText, projectLink } from "../format.js";
import { confirmCode } from "../sample-names.js";
import { joined } from "./samples-parts.js";
import { DATE_ORDER, FILE, OPTIONS, texts, upload } from "./samples-upload.js";

const SHOWN = 200;
const MARKS = { known: ["already here"], linked: ["matched", "info"], revised: ["revised", "warn"] };

function samplesTable(samples) {
  const row = ({ sample, state, like, location, sample_type, description, ...depths }) => [
    h("", h("b", sample), " ", MARKS[state] && badge(...MARKS[state]), like && badge("like another", "warn")),
    joined(location, sample_type),
    depthText(depths) ?? "–",
    description ?? "",
  ];
  const columns = ["Lab code", "From", { heading: "Depth", unit: "m", numeric: true }, "Description"];
  return h(".preview", table(columns, samples.slice(0, SHOWN).map(row)));
}

/** The request's samples, each joined to the existing one that the person says it is. */
async function withLikeNames(samples, request) {
  const settled = [];
  for (const [at, { sample, name = sample, project, like }] of samples.entries()) {
    const code = like ? await confirmCode("sample", name, "", project) : name;
    if (code === null) throw new Error("Nothing was stored.");
    settled.push(code === name ? request.samples[at] : { ...request.samples[at], same_as: code });
  }
  return settled;
}

export async function importSamples() {
  let projects;
  function confirm({ samples, note_details: notes, warning_details: warnings, request }) {
    projects = [...new Set(samples.map(({ project }) => project))];
    const fresh = samples.filter(({ state }) => state === "new").length;
    const named = projects.filter(Boolean).join(", ");
    const summary = `${fresh} new of ${samples.length} listed, for ${named ? `project ${named}` : "no project"}.`;
    const more = samples.length > SHOWN ? [`These are the first ${SHOWN}.`] : [];
    const isRevised = samples.some(({ state }) => state === "revised");
    // Each like name is asked about when the samples are imported.
    const said = texts(warnings.filter(({ code }) => code !== "similar_sample_name")).map((each) => notice(each, "warn"));
    return {
      title: "Import these samples?",
      verb: "Import",
      text: h(".stack", h("b", summary), said, samplesTable(samples), list([...more, ...texts(notes)])),
      fields: isRevised ? [{ key: "why", label: "Reason for taking the revised ones", required: true }] : [],
      submit: async ({ why }) => post("imports/samples", { ...request, samples: await withLikeNames(samples, request), why }),
    };
  }
  const stored = await upload({
    kind: "samples",
    title: "Import samples",
    text: "From a client's AGS4 file, or a table with a row for each sample.",
    file: { ...FILE, label: "File", hint: "AGS4, CSV, TSV or xlsx." },
    verb: "Read the file",
    fields: [{ key: "project", label: "Project", hint: "Leave it empty to take the file's own." }],
    options: [...OPTIONS, DATE_ORDER],
    read: ({ project }) => ["imports/tables/samples", project ? { project } : {}],
    confirm,
  });
  if (stored) location.href = projects.length === 1 && projects[0] ? projectLink(projects[0]) : location.pathname;
}
