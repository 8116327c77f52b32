// In the demo only: the hands that hang weights, put tins on the pan and drop the cone.
// The panel and its answers are in the page's flow, so that they cover nothing.
import { post, route } from "./api.js";
import { button, context, fill, h, main, may } from "./dom.js";

const here = decodeURIComponent(location.pathname.match(/^\/frames\/(.+)/)?.[1] ?? "");
const frame = h(
  "select",
  { "aria-label": "Simulated frame" },
  context.demo_frames.map((name) => h("option", { selected: name === here }, name)),
);
const answer = h("p", { "aria-live": "polite" }, "These buttons do what a person would do at the equipment.");

async function simulate(path) {
  try {
    fill(answer, (await post(`demo/${path}`)).message_details.text);
  } catch (error) {
    fill(answer, h("b", error.message));
  }
}

const panel = h(
  "details",
  { open: sessionStorage.getItem("demo") === "true" },
  h("summary", "Demo: be the technician's hands"),
  h(
    ".row",
    frame,
    button("Hang the weights", () => simulate(route`frames/${frame.value}/hang`)),
    button("Unplug or plug in its gauge", () => simulate(route`frames/${frame.value}/unplug`)),
    button("Skip an hour", () => simulate("skip")),
    button("Put a tin on the balance", () => simulate("put_tin")),
    button("Drop the cone", () => simulate("drop_cone")),
  ),
  answer,
);
panel.addEventListener("toggle", () => sessionStorage.setItem("demo", panel.open));
if (may("technician")) main.before(h("aside.demo", { "aria-label": "Demo" }, panel));
