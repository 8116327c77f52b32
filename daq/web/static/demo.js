// In the demo only: the hands that hang weights, put tins on the pan and drop the cone.
import { act, route } from "./api.js";
import { context, h, may } from "./dom.js";

const here = decodeURIComponent(location.pathname.match(/^\/frames\/(.+)/)?.[1] ?? "");
const frame = h(
  "select",
  { "aria-label": "Simulated frame" },
  context.demo_frames.map((name) => h("option", { selected: name === here }, name)),
);
const button = (text, path) => h("button", { onclick: () => act(`demo/${path()}`) }, text);
const panel = h(
  "details.demo",
  { open: sessionStorage.getItem("demo") === "true" },
  h("summary", "Be the technician's hands"),
  h(
    ".stack",
    h(".row", frame, button("Hang the weights", () => route`frames/${frame.value}/hang`)),
    button("Unplug or plug in its gauge", () => route`frames/${frame.value}/unplug`),
    button("Put a tin on the balance", () => "put_tin"),
    button("Drop the cone", () => "drop_cone"),
    button("Skip an hour", () => "skip"),
  ),
);
panel.addEventListener("toggle", () => sessionStorage.setItem("demo", panel.open));
if (may("technician")) document.body.append(panel);
