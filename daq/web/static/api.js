// Talking to the daemon, and saying so plainly when it cannot be reached.
import { duration } from "./format.js";
import { context, fill, h, main, notice, toast } from "./dom.js";
import { askToChangeReports } from "./stale-reports.js";

export class Refusal extends Error {
  constructor(message, status, { code, values } = {}) {
    super(message);
    Object.assign(this, { status, code, values });
  }
}

/** A route with its variable parts made safe: route`tests/${name}/load`. */
export const route = (parts, ...values) =>
  parts.reduce((path, part, i) => path + encodeURIComponent(values[i - 1]) + part);

/** A change that would alter an issued report is stored only if the person agrees. */
export async function request(method, path, body, timeoutMs = 120000) {
  try {
    return await send(method, path, body, timeoutMs, "ask");
  } catch (error) {
    if (error.code !== "issued_reports_would_change") throw error;
    if (await askToChangeReports(error.values)) return send(method, path, body, timeoutMs, "confirmed");
    throw new Refusal("Nothing was changed.", error.status, { code: "change_cancelled" });
  }
}

async function send(method, path, body, timeoutMs, issuedReports) {
  const isFile = body instanceof Blob;
  let response, answer;
  try {
    response = await fetch(`/api/${path}`, {
      method,
      headers: {
        "Content-Type": isFile ? "application/octet-stream" : "application/json",
        "X-Soildaq-Page": "1",
        "X-Soildaq-Issued-Reports": issuedReports,
      },
      body: isFile ? body : body && JSON.stringify(body),
      signal: AbortSignal.timeout(timeoutMs),
    });
    answer = await response.json();
  } catch {
    const outcome = method === "GET" ? "" : " Check whether that was done before you repeat it.";
    throw new Refusal(`soildaq did not answer.${outcome}`, 0);
  }
  if (response.status === 401 && path !== "session") location.href = signInLink();
  if (!response.ok) throw new Refusal(answer.text, response.status, answer);
  return answer;
}

export const get = (path) => request("GET", path);
export const post = (path, body = {}) => request("POST", path, body);
export const signInLink = () =>
  `/login?${new URLSearchParams({ next: location.pathname + location.search })}`;

/** In place of a control that needs a technician. */
export function signIn(toDo) {
  if (context.person) return h("p.muted", `A technician can ${toDo}.`);
  return h("a.button.primary", { href: signInLink() }, `Sign in to ${toDo}`);
}

export function announce(answer) {
  if (answer?.message_details) toast(answer.message_details.text);
  for (const warning of answer?.warning_details ?? []) toast(warning.text, "warn");
  return answer;
}

/** Post, and show the answer or the refusal. Gives null if it was refused. */
export async function act(path, body) {
  try {
    return announce(await post(path, body));
  } catch (error) {
    toast(error.message, error.code === "change_cancelled" ? "info" : "bad");
    return null;
  }
}

/** Run a page. If its data cannot be had, the reason takes its place. */
export async function start(page) {
  try {
    await page();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    fill(main, notice(error.message, "bad"));
  }
}

const STALE_MS = 4000;
let heardAt = null;

function showConnection() {
  const silentMs = performance.now() - heardAt;
  const isLost = silentMs > STALE_MS;
  const banner = document.getElementById("connection");
  banner.hidden = !isLost;
  banner.textContent = `No contact with soildaq for ${duration(silentMs / 1000)}. What you see is old.`;
  document.body.classList.toggle("offline", isLost);
}

/** Keep calling show with a route's answer. Returns a function that asks again at once. */
export function watch(path, show, everyMs = 500) {
  if (heardAt === null) {
    heardAt = performance.now();
    setInterval(showConnection, 1000);
  }
  let timer;
  let turn = 0;
  async function poll() {
    clearTimeout(timer);
    const own = ++turn;
    const answer = await request("GET", path, undefined, STALE_MS).catch(() => null);
    if (own !== turn) return; // a later question has overtaken this one
    timer = setTimeout(poll, answer ? everyMs : 1000);
    if (!answer) return;
    heardAt = performance.now();
    showConnection();
    show(answer);
  }
  document.addEventListener("visibilitychange", () => document.hidden || poll());
  poll();
  return poll;
}
