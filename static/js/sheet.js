// A sheet whose results follow the typing. The server does all the arithmetic.

import { Autosave } from "./autosave.js";
import { wireClock } from "./clock.js";
import { wireConstants } from "./constants.js";
import { firstToType, wireGrid } from "./grid.js";
import { post } from "./outbox.js";
import { wireSeries } from "./series.js";

const form = document.querySelector("[data-calculate]");
const panel = document.getElementById("panel");
let edits = 0;
let shown = 0;
let calculation;

export const fields = () => [...new FormData(form)].filter(([name, value]) => value !== "" && name !== "csrfmiddlewaretoken");

/** A way such as "=kind|CU|CD" is for those values of that reading, and is shown until one is chosen. */
function isForThisKind(way) {
  if (!way.startsWith("=")) return false;
  const [name, ...values] = way.slice(1).split("|");
  return ["", ...values].includes(form.elements[name].value);
}

/** Show the chosen way of taking readings, and any other that holds a value. */
export function showWays() {
  const parts = [...form.querySelectorAll("[data-way]")];
  const inUse = new Set([...form.querySelectorAll("[data-question]")].map((list) => `${list.dataset.question}|${list.value}`));
  for (const part of parts) {
    if ([...part.querySelectorAll("input:not([data-preset], [type=checkbox]), textarea")].some((cell) => cell.value)) inUse.add(part.dataset.way);
  }
  for (const part of parts) part.hidden = !inUse.has(part.dataset.way) && !isForThisKind(part.dataset.way);
  // A question that only a hidden part asks is hidden with it.
  for (const list of form.querySelectorAll("[data-question]")) {
    const asking = parts.filter((part) => part.dataset.way.startsWith(`${list.dataset.question}|`));
    list.closest("label").hidden = asking.every((part) => part.parentElement.closest("[data-way][hidden]"));
  }
}

function show(answer, edit, isPatient = true) {
  if (edit < shown) return; // a late answer
  if (isPatient && document.activeElement.name in answer.errors) {
    // Half a number is often an impossible one: wait to see whether typing goes on.
    setTimeout(() => edit === edits && show(answer, edit, false), 700);
    return;
  }
  shown = edit;
  for (const fault of form.querySelectorAll("[data-fault]")) fault.textContent = answer.errors[fault.dataset.fault] ?? "";
  for (const cell of form.querySelectorAll("[data-cell]")) cell.setAttribute("aria-invalid", cell.name in answer.errors);
  for (const cell of form.querySelectorAll("[data-computed]")) cell.textContent = answer.cells[cell.dataset.computed] ?? "";
  for (const [name, source] of Object.entries(answer.sources)) {
    form.querySelector(`[name="${name}"]`).placeholder = source.value;
    form.querySelector(`[data-source="${name}"]`).textContent = source.note;
  }
  panel.innerHTML = answer.panel;
  panel.classList.remove("out-of-date");
  showVerdict(answer.verdict);
  form.dispatchEvent(new CustomEvent("answered", { detail: answer }));
}

/** Beside Submit, where it cannot be missed. */
function showVerdict(verdict) {
  const badge = form.querySelector("[data-verdict]");
  if (!badge) return;
  badge.className = `badge large ${verdict ?? ""}`;
  badge.textContent = verdict ? verdict[0].toUpperCase() + verdict.slice(1) : "";
}

/** Gives the server's answer, or nothing where none came. */
export async function calculate() {
  const edit = edits;
  const { status, body } = await post(form.dataset.calculate, fields());
  if (status === 200) show(body, edit);
  else if (edit > shown) panel.classList.add("out-of-date");
  return status === 200 ? body : null;
}

function changed() {
  edits += 1;
  showVerdict(null); // it was of other readings
  clearTimeout(calculation);
  calculation = setTimeout(calculate, 120);
}

showWays();
wireGrid(form);
wireSeries(form);
wireClock(form);
wireConstants(form, showWays);
form.addEventListener("input", (event) => {
  if (event.target.matches("select")) showWays();
  if (!event.target.matches("[data-question]")) changed();
});
if (form.dataset.save) {
  new Autosave(form, fields, {
    edit: () => edits,
    saved(answer, edit) {
      Object.assign(document.querySelector("h1 .badge"), { className: `badge ${answer.status}`, textContent: answer.status_label });
      show(answer, edit);
    },
    refilled() {
      showWays();
      changed();
    },
  });
  // Not under fingers, where it would raise the keypad over the sheet.
  if ("first" in form.dataset && matchMedia("(pointer: fine)").matches) firstToType(form)?.focus();
}
