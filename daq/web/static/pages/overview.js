import { watch } from "../api.js";
import { fill, h, main, redraw, stat } from "../dom.js";
import { frameLink, stress, stressUnit } from "../format.js";
import { sampleLabel } from "../sample-labels.js";
import { workBadge } from "../work-state.js";
import { curve, degree, dueText, gaugeHealth, gaugeStat, isInDoubt, stateBadge, stressText } from "./frame-parts.js";
import { keep } from "./keyed-children.js";
import { todayList } from "./today.js";

const summary = h("p.muted");
const today = todayList();
const cards = h(".frames");
const freeList = h(".free");
const freeCard = h("section.stack", h("h2", "Free frames"), freeList);
const nothing = h(
  ".card.empty",
  h("h2", "This laboratory has no consolidation frames"),
  h("p", h("a.button.primary", { href: "/setup" }, "Set up instruments and frames")),
  h("p", h("a", { href: "/weigh" }, "Weigh"), " or ", h("a", { href: "/samples" }, "work on samples"), "."),
);
let needs; // as the last status gave them

function nextStep(frame) {
  const load = frame.next_load;
  if (!load) return h(".next", h("b", `Finish ${dueText(frame)}`), h("p", "No more loads are planned."));
  const time = frame.state === "armed" ? "now" : dueText(frame);
  return h(".next", h("b", `Next load ${time} · ${stressText(load.stress_kpa)}`), h("p", load.text_details.text));
}

function drawCard(element, frame) {
  element.dataset.state = isInDoubt(frame) ? "doubt" : frame.state;
  const stage = frame.stage ? `Stage ${frame.stage} of ${frame.stages}` : `${frame.stages} stages planned`;
  fill(
    element,
    h("header", h("h2", frame.frame), h("span.sample", sampleLabel(frame.sample)), stateBadge(frame)),
    h(".row.spread.small", h("span.muted", `${frame.test} · ${stage} `, workBadge(frame.test)), gaugeHealth(frame)),
    frame.stage
      ? [
          h(
            ".stats",
            stat("Stress", stress(frame.stress_kpa), stressUnit),
            gaugeStat(frame, "Settlement this stage", frame.stage_settlement_mm),
          ),
          curve(frame),
          degree(frame),
        ]
      : h(".empty", "The curve begins with the first load."),
    nextStep(frame),
  );
}

const drawFree = (element, frame) =>
  redraw(element, frame.gauge_state, () => [h("b", frame.frame), gaugeHealth(frame)]);

/** The Today list is asked for less often, so it is told when a frame or the lab needs something new. */
function followNeeds(lab) {
  const codes = ({ attention }) => attention.map(({ code, key }) => [code, key]);
  const latest = JSON.stringify([codes(lab), lab.frames.map((frame) => [frame.state, codes(frame)])]);
  if (needs && needs !== latest) today.renew();
  needs = latest;
}

function show(lab) {
  if (!needs) fill(main, h("", h("h1", "Laboratory"), summary), today.element, cards, freeCard, nothing);
  followNeeds(lab);
  const busy = lab.frames.filter(({ state }) => state !== "idle");
  const free = lab.frames.filter(({ state }) => state === "idle");
  const link = (tag) => ({ frame }) => h(tag, { href: frameLink(frame) });
  keep(cards, busy, ({ frame }) => frame, link("a.card.frame"), drawCard);
  keep(freeList, free, ({ frame }) => frame, link("a.button"), drawFree);
  cards.hidden = busy.length === 0;
  freeCard.hidden = free.length === 0;
  nothing.hidden = lab.frames.length > 0;
  summary.hidden = lab.frames.length === 0;
  summary.textContent = busy.length
    ? `Frames in use: ${busy.length} of ${lab.frames.length}.`
    : "All the frames are free.";
}

watch("live", show);
