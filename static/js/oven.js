// The oven sheet: a tin's number, Enter, its dry mass, Enter.

import { go } from "./grid.js";
import { element, forget, isFinal, keep, kept, post } from "./outbox.js";

const finder = document.getElementById("tin");
const note = document.getElementById("tin-note");
const dialog = document.getElementById("which-tin");
const rows = [...document.querySelectorAll("tr[data-draft]")];
const massOf = (row) => row.querySelector("input");
let cameByNumber = false;

function say(row, state, words) {
  const status = row.querySelector("[data-status]");
  Object.assign(status, { className: state, textContent: words });
  massOf(row).setAttribute("aria-invalid", state === "fault");
}

function entryOf(row) {
  const { url, path, wet, saved = "", label } = row.dataset;
  const typed = massOf(row).value.trim();
  const fields = [["row", path], ["dry_g", typed], ["seen_wet_g", wet], ["seen_dry_g", saved]];
  return { url, label, fields, page: row.querySelector("a").pathname, stamp: typed, typed: [`Tin + dry soil: ${typed}`] };
}

async function send(row) {
  const entry = entryOf(row);
  if (entry.stamp === (row.dataset.saved ?? "")) return forget(row.dataset.draft);
  keep(row.dataset.draft, entry);
  const { status, body } = await post(entry.url, entry.fields);
  if (status === 200) {
    row.dataset.saved = entry.stamp;
    forget(row.dataset.draft, entry.stamp);
    row.querySelector("[data-computed]").textContent = body.water_content_pct;
    say(row, "saved", body.complete ? "Saved; ready to submit" : "Saved");
  } else if (isFinal(status)) {
    keep(row.dataset.draft, { ...entry, refused: body.message });
    say(row, "fault", body.message);
  } else {
    say(row, "kept", status === 401 ? "Kept on this device until you sign in" : "Kept on this device");
    setTimeout(() => save(row), 4000);
  }
}

function save(row) {
  row.queue = (row.queue ?? Promise.resolve()).then(() => send(row));
}

finder.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  const number = finder.value.trim().toUpperCase();
  const found = rows.filter((row) => number && row.dataset.tin.toUpperCase() === number);
  const waiting = found.filter((row) => !massOf(row).value);
  const candidates = waiting.length ? waiting : found;
  note.textContent = found.length ? "" : `No tin ${finder.value} is in the oven.`;
  if (!found.length) return finder.select();
  finder.value = "";
  if (candidates.length > 1) askWhich(candidates);
  else weigh(candidates[0]);
});

function weigh(row) {
  cameByNumber = true;
  go(massOf(row));
}

/** No button has the focus, so the mass and the Enter that a balance sends next choose nothing. */
function askWhich(candidates) {
  const choices = candidates.map((row) => {
    const { label, wet } = row.dataset;
    const button = element("button", { type: "button" }, `${label}: ${wet} g wet`);
    button.onclick = () => {
      stopAsking();
      weigh(row);
    };
    return element("p", {}, button);
  });
  dialog.querySelector("[data-choices]").replaceChildren(...choices);
  dialog.querySelector("h2").textContent = `${candidates.length} sheets have tin ${candidates[0].dataset.tin}`;
  if (dialog.showModal) dialog.showModal();
  else dialog.classList.add("stand-in"); // Safari before 15.4 has no dialogs
  dialog.focus();
}

function stopAsking() {
  dialog.close?.();
  dialog.classList.remove("stand-in");
}

dialog.addEventListener("submit", (event) => {
  event.preventDefault();
  stopAsking();
  finder.focus();
});

rows.forEach((row, index) => {
  const mass = massOf(row);
  // Half a number must not be sent behind the technician's back, so it waits for them.
  mass.addEventListener("input", () => keep(row.dataset.draft, { ...entryOf(row), refused: "It was not confirmed with Enter." }));
  mass.addEventListener("change", () => save(row));
  mass.addEventListener("keydown", (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    if (event.key === "Enter") save(row);
    const next = !(event.key === "Enter" && cameByNumber) && rows[index + step];
    cameByNumber = false;
    go(next ? massOf(next) : finder);
  });
  const draft = kept(row.dataset.draft);
  if (draft) {
    mass.value = draft.stamp;
    if (draft.refused) say(row, "kept", `Not saved. ${draft.refused}`);
    else save(row);
  }
});

// The last mass may still be on its way.
const finish = document.getElementById("submit-finished");
finish.addEventListener("submit", async (event) => {
  event.preventDefault();
  await Promise.all(rows.map((row) => row.queue));
  finish.submit();
});
