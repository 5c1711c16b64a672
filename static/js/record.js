// The grids of a borehole's record.

import { addRow, wireGrid } from "./grid.js";
import { askBeforeLeaving } from "./leaving.js";

const form = document.querySelector("form.record");
let isUnsaved = Boolean(form.querySelector("[role=alert]"));

wireGrid(form);
form.querySelector("[aria-invalid]")?.focus();

// A blank row always follows the last, so that Enter goes on down the hole and not into the next grid.
form.addEventListener("input", ({ target }) => {
  isUnsaved = true;
  const grid = target.closest("[data-table]");
  if (grid && target.value && !target.closest("tr").nextElementSibling) addRow(grid);
});
form.addEventListener("submit", () => (isUnsaved = false));
askBeforeLeaving(() => isUnsaved);
