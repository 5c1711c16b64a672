// New field test. Each goes into the outbox first, so that it is sent once, now or when there is a signal.

import { announce, cellNamed, go, setValue } from "./grid.js";
import { keepForOffline } from "./offline.js";
import { Draft, forget, keep, kept, post, sendWaiting } from "./outbox.js";
import { calculate, fields, showWays } from "./sheet.js";

const form = document.querySelector("[data-record]");
const carried = document.getElementById("carried");
const again = form.querySelector("[data-again]");
const status = form.querySelector("[data-status]");
const draft = new Draft(`field:${form.dataset.project}:${form.elements.method.value}`);
const CARRIED = `field-carried:${form.dataset.project}`;
const PATIENCE_MS = 2500;

const newToken = () => `${Date.now()}-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
const isCarried = (cell) => carried.contains(cell) || "preset" in cell.dataset;
const ofThisTest = () => [...form.querySelectorAll("input[name]:not([type=hidden])")].filter((cell) => !isCarried(cell));
const isBegun = () => ofThisTest().some((cell) => (cell.type === "radio" ? cell.checked : cell.value && cell.name !== "tested_on"));
const firstWeighing = () => ofThisTest().find((cell) => cell.offsetParent);
const nameOf = (cell) => cell.dataset.question ?? (cell.name === "equipment" ? cell.labels[0].firstElementChild.textContent : cell.name);
const carriedCells = () => [...form.querySelectorAll("input[name], select")].filter(isCarried);
const thisPage = newToken();
let token = newToken();

function say(state, words) {
  status.className = state;
  status.textContent = words;
}

function unfold(part, isOpen) {
  part.hidden = !isOpen;
  form.querySelector(`[aria-controls="${part.id}"]`).setAttribute("aria-expanded", isOpen);
}

function summarise() {
  const { material, layer, request_number: request, compaction_test: reference, location } = form.elements;
  const chosen = (list) => list?.value && list.selectedOptions[0].text.trim();
  const method = form.querySelector("[data-method][aria-current]").textContent.trim();
  const equipment = [...form.querySelectorAll("[name=equipment]")].map(chosen);
  const words = [location.value, chosen(material), layer.value && `layer ${layer.value}`, request.value, chosen(reference), method, ...equipment];
  document.querySelector("[data-carried-summary]").textContent = words.filter(Boolean).join(" · ");
}

/** A failed place keeps its own chainage, material and layer. */
function testAgain(id = "", name = "") {
  form.elements.failed.value = id;
  again.hidden = !id;
  again.querySelector("b").textContent = name;
  form.querySelector("[data-place]").hidden = Boolean(id);
}

function refreshed() {
  announce(form, "refilled");
  showWays();
  announce(form);
}

function refill(entry) {
  const values = Object.fromEntries(entry.fields);
  Object.keys(values).forEach((name) => cellNamed(form, name));
  for (const cell of ofThisTest()) {
    if (cell.type === "radio") cell.checked = cell.value === values[cell.name];
    else setValue(cell, values[cell.name] ?? "");
  }
  takeCarried(entry.carried);
  testAgain(values.failed, entry.again);
  token = entry.token;
  refreshed();
}

function takeCarried(values) {
  for (const cell of carriedCells()) if (nameOf(cell) in values) setValue(cell, values[nameOf(cell)]);
}

function entry() {
  const typed = fields();
  const labelOf = (name) => {
    const cell = cellNamed(form, name);
    return cell.getAttribute("aria-label") ?? cell.labels?.[0]?.textContent.trim();
  };
  const isTyped = (name) => ofThisTest().some((cell) => cell.name === name && cell.type !== "radio");
  return {
    token,
    fields: typed,
    carried: Object.fromEntries(carriedCells().map((cell) => [nameOf(cell), cell.value])),
    again: again.querySelector("b").textContent,
    typed: typed.filter(([name]) => isTyped(name)).map(([name, value]) => `${labelOf(name)}: ${value}`),
  };
}

function clear() {
  for (const cell of ofThisTest()) {
    if (cell.type === "radio") cell.checked = false;
    else if (cell.name !== "tested_on") cell.value = "";
    cell.removeAttribute("aria-invalid");
    delete cell.dataset.was;
  }
  for (const part of form.querySelectorAll("[data-computed], [data-fault]")) part.textContent = "";
  for (const row of form.querySelectorAll(":scope > .readings > .scroll > table > tbody > tr:not(:first-child)")) row.remove();
  testAgain();
  unfold(carried, false);
  unfold(document.getElementById("seldom"), Boolean(form.elements.tested_on.value));
  token = newToken();
  refreshed();
}

function point(name, message) {
  const cell = cellNamed(form, name) ?? firstWeighing();
  const folded = cell.closest("#carried, #seldom");
  if (folded) unfold(folded, true);
  form.querySelector(`[data-fault="${CSS.escape(cell.name)}"]`).textContent = message;
  cell.setAttribute("aria-invalid", true);
  go(cell);
}

/** With no answer from the server, only what is plainly absent can be caught. Any slip is then kept as a draft. */
async function firstFault() {
  const answer = await Promise.race([calculate(), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  if (answer) {
    const gaps = Object.entries(answer.missing).filter(([name]) => !name.endsWith(".dry_g")); // the tin may be in the oven
    return [...Object.entries(answer.errors), ...gaps][0];
  }
  const { chainage_m: chainage, location, failed } = form.elements;
  if (!firstWeighing().value) return [firstWeighing().name, "Enter this reading."];
  return failed.value || location.value || chainage.value ? null : [chainage.name, "Enter the chainage, such as 12+100."];
}

async function submit() {
  const fault = await firstFault();
  if (fault) return point(...fault);
  const id = `field-test:${token}`;
  const made = entry();
  const waiting = {
    ...made,
    url: form.dataset.record,
    page: `${location.pathname}?method=${form.elements.method.value}#${id}`,
    label: made.again || form.elements.chainage_m.value || form.elements.location.value,
    group: "field test",
    stamp: newToken(),
    fields: [...made.fields, ["token", token], ["recorded_at", Date.now()]],
  };
  if (!keep(id, waiting) && !(await sendAtOnce(waiting))) return;
  keep(CARRIED, { values: { ...kept(CARRIED)?.values, ...made.carried }, at: Date.now() });
  clear();
  go(firstWeighing());
  scrollTo(0, 0);
  say("kept", `${waiting.label} is kept on this device.`);
  sendWaiting().then(() => kept(id)?.refused && say("kept", `${waiting.label} was not saved. See the top of the page.`));
}

/** For a device that will store nothing. */
async function sendAtOnce(waiting) {
  const { status: code, body } = await post(waiting.url, waiting.fields);
  if (code === 200) dispatchEvent(new CustomEvent("sent", { detail: body }));
  else say("kept", `Not saved. ${body.message ?? "There is no connection, and this device will not keep it."}`);
  return code === 200;
}

/** One that the server refused comes back into the form, to be put right. */
function takeBack() {
  const id = location.hash.slice(1);
  if (!kept(id)?.refused) return;
  if (isBegun()) return say("kept", "Submit this test first, and then open the other.");
  say("kept", kept(id).refused);
  refill({ ...kept(id), fields: kept(id).fields.filter(([name]) => !["token", "recorded_at"].includes(name)) });
  forget(id);
  history.replaceState(null, "", location.pathname + location.search);
  sendWaiting();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.isSending) return;
  form.isSending = true;
  await submit().finally(() => (form.isSending = false));
});
form.addEventListener("input", (event) => {
  summarise();
  form.querySelector("[data-figure]").textContent = "";
  if (event.isTrusted) say("", "");
  if (isBegun()) draft.keep(thisPage, { ...entry(), stamp: "" });
  else draft.forget();
});
form.addEventListener("answered", ({ detail }) => (form.querySelector("[data-figure]").textContent = detail.figure));
document.addEventListener("click", ({ target }) => {
  if (target.matches("[aria-controls]")) {
    const part = document.getElementById(target.getAttribute("aria-controls"));
    unfold(part, part.hidden);
  } else if (target.matches("[data-failed], [data-new-place]")) {
    testAgain(target.dataset.failed, target.dataset.name);
    announce(form);
    go(firstWeighing());
    scrollTo(0, 0);
  }
});
addEventListener("sent", ({ detail }) => {
  if (detail.latest === undefined) return;
  document.getElementById("latest").innerHTML = detail.latest;
  say("", "");
});
addEventListener("hashchange", takeBack);
addEventListener("load", async () => {
  const pages = [location.pathname, "/field/", ...[...form.querySelectorAll("[data-method]")].map((link) => link.href)];
  document.body.dataset.offline = (await keepForOffline(form.dataset.worker, pages)) ? "ready" : "no";
});

// The page may be an old one from the device's store, so what the device remembers can be the later.
const remembered = kept(CARRIED);
if (remembered && remembered.at > Number(form.dataset.lastAt) - 60_000) {
  takeCarried(remembered.values);
  if (carriedCells().every((cell) => nameOf(cell) in remembered.values)) unfold(carried, false);
}
const left = draft.adopt();
if (left) refill(left);
else {
  announce(form, "refilled");
  showWays();
  summarise();
}
takeBack();
