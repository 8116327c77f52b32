import { announce, get, request, route, signInLink, start } from "../api.js";
import { badge, context, fill, h, heading, list, main, may, notice, toast } from "../dom.js";
import { when } from "../format.js";
import { WHY, ask, form } from "../forms.js";

const LONG_MS = 30 * 60000; // years of readings take minutes
const FIRST_BACKUPS = 5;
const SEAL = { key: "seal", label: "A seal that you wrote down earlier (optional)" };

const backupsCard = h("section.card.stack");
const restoreCard = h(".stack");
const verdictBox = h(".stack", { role: "status" });
const size = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

/** A button that says what it is doing until it is done. */
function working(tag, label, doing, work) {
  const button = h(tag, label);
  button.addEventListener("click", async () => {
    fill(button, doing).disabled = true;
    await work().catch((error) => toast(error.message, "bad"));
    fill(button, label).disabled = false;
  });
  return button;
}

async function verify(body, what = "The database") {
  fill(verdictBox, notice("Checking every record…", "info"));
  const verdict = await request("POST", "verify", body, LONG_MS).finally(() => fill(verdictBox));
  const rows = Object.values(verdict.rows).reduce((sum, count) => sum + count, 0);
  const sound = () => [
    notice(`${what} is sound: all ${rows.toLocaleString("en-GB")} records are as they were sealed.`, "good"),
    h("p", "Write this seal down, away from this computer:"),
    h("p", h("code.seal", verdict.seal)),
  ];
  const faulty = () => [notice(`${what} fails verification.`, "bad"), list(verdict.faults.map((each) => each.text))];
  const notes = verdict.notes.map((note) => h("p.muted", note));
  fill(verdictBox, verdict.ok ? sound() : faulty(), notes, h("h3", "This cannot detect"), list(verdict.cannot_detect));
  verdictBox.scrollIntoView({ block: "nearest" });
}

async function backUp() {
  await request("POST", "backups", {}, LONG_MS).then(announce).finally(show);
}

async function restore(backup, before) {
  const path = route`backups/${backup.name}/restore`;
  const { lost, warning_details } = await request("GET", path, undefined, LONG_MS);
  const confirm = { key: "sure", kind: "flag", label: "Take the laboratory back to this backup" };
  const ordered = await ask({
    title: `Restore the backup of ${when(backup.made_utc)}?`,
    text: [
      "Readings stop while it is restored. The present database is kept beside it. ",
      lost.length ? [h("b.lead", "These later records will be set aside"), list(lost)] : null,
      h("b.lead", "Afterwards"),
      list(warning_details.map(({ text }) => text)),
    ],
    fields: [WHY, confirm],
    verb: "Restore",
    async submit({ why, sure }) {
      if (!sure) throw new Error("Tick the box to confirm.");
      await request("POST", path, { why, discard_newer: lost.length > 0 }, LONG_MS);
    },
  });
  if (ordered) await awaitReturn(before);
}

async function awaitReturn(before) {
  fill(main, heading("Restoring…"), notice("soildaq starts again by itself. You may have to sign in again.", "info"));
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 1000));
    const now = await get("backups").catch(() => null);
    if (now && now.started_utc !== before.started_utc) return location.reload();
  }
}

function backupRow(backup, state) {
  const made = when(backup.made_utc);
  const facts = h("", h("b", made), " ", h("span.muted", size(backup.size_bytes)), " ");
  if (!backup.verified) facts.append(badge("has faults", "bad"));
  const actions = h(
    ".row",
    h("a.button", { href: `/api/${route`backups/${backup.name}`}`, download: backup.name }, "Download"),
    working("button", "Verify", "Checking…", () => verify({ backup: backup.name }, `The backup of ${made}`)),
    backup.verified && working("button.danger", "Restore", "Checking…", () => restore(backup, state)),
  );
  return h(".row.spread.backup", facts, actions);
}

function backups(state) {
  if (!state.folder) return [h("h2", "Backups"), state.advice_details.map(({ text }) => notice(text, "warn"))];
  const rows = state.backups.map((each) => backupRow(each, state));
  const older = rows.splice(FIRST_BACKUPS);
  return [
    h(".row.spread", h("h2", "Backups"), working("button.primary", "Back up now", "Backing up…", backUp)),
    h("p.muted", `Every ${state.every_hours} h, to ${state.folder}`),
    state.attention.map((item) => notice(item.text, "bad")),
    state.advice_details.map(({ text }) => notice(text, "warn")),
    rows.length ? h("", rows) : h("p.muted", "There are no backups yet."),
    older.length > 0 && h("details", h("summary", `${older.length} older`), older),
  ];
}

function lastRestore({ who, utc, backup, kept, lost, warnings }) {
  return h(
    "section.card.stack",
    h("h2", "Last restore"),
    h("p", `${who} restored ${backup} on ${when(utc)}.`),
    kept && h("p.muted", `The database that it replaced is kept in ${kept}`),
    list([...lost.map((line) => `Set aside. ${line}`), ...warnings]),
  );
}

async function show() {
  const state = await get("backups");
  fill(backupsCard, backups(state));
  fill(restoreCard, state.last_restore && lastRestore(state.last_restore));
}

async function page() {
  const title = heading("Records", "Backups, and proof that nothing was changed");
  if (!may("engineer")) return fill(main, title, notice("Only an engineer can see the backups.", "info"));
  await show();
  const about = h("p.muted", "Looks for any record that was altered, removed or inserted. Tests keep running.");
  const check = form([SEAL], "Verify the database", (values) => verify(values));
  fill(main, title, backupsCard, restoreCard, h("section.card.stack", h("h2", "Verify"), about, check, verdictBox));
}

if (context.person) start(page);
else location.replace(signInLink());
