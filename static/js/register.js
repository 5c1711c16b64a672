// The grid of new samples, kept on the device until they are registered.

import { cellNamed, setValue, wireGrid } from "./grid.js";
import { keep, kept } from "./outbox.js";

const form = document.querySelector("form[data-draft]");
const toggle = document.getElementById("describe");
const typed = () => [...new FormData(form)].filter(([name, value]) => name.startsWith("rows.") && value);

function showDescription() {
  for (const part of form.querySelectorAll("[data-described]")) part.hidden = !toggle.checked;
}

wireGrid(form);
if (!typed().length) {
  const draft = kept(form.dataset.draft);
  // With its own token, a draft whose answer was lost is not registered again.
  if (draft?.token) form.elements.token.value = draft.token;
  for (const [name, value] of draft?.fields ?? []) setValue(cellNamed(form, name), value);
}
toggle.checked = [...form.querySelectorAll("[data-described] [data-cell]")].some((cell) => cell.value);
showDescription();
toggle.addEventListener("change", showDescription);
form.addEventListener("input", () => keep(form.dataset.draft, { fields: typed(), token: form.elements.token.value }));
