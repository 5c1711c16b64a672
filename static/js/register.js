// The grid of new samples, kept on the device until they are registered.

import { announce, cellNamed, setValue, wireGrid } from "./grid.js";
import { Draft } from "./outbox.js";

const form = document.querySelector("form[data-draft]");
const toggle = document.getElementById("describe");
const typed = () => [...new FormData(form)].filter(([name, value]) => name.startsWith("rows.") && value);

function showDescription() {
  for (const part of form.querySelectorAll("[data-described]")) part.hidden = !toggle.checked;
}

const draft = new Draft(form.dataset.draft);
const keep = () => draft.keep(form.elements.token.value, { fields: typed(), token: form.elements.token.value });

wireGrid(form);
if (!typed().length) {
  const left = draft.adopt();
  // With its own token, a draft whose answer was lost is not registered again.
  if (left?.token) form.elements.token.value = left.token;
  for (const [name, value] of left?.fields ?? []) setValue(cellNamed(form, name), value);
  announce(form, "refilled");
}
if (typed().length) keep();
toggle.checked = [...form.querySelectorAll("[data-described] [data-cell]")].some((cell) => cell.value);
showDescription();
toggle.addEventListener("change", showDescription);
form.addEventListener("input", keep);
