// Removing a row and filling a column down. Both only change cells' values, so Ctrl+Z undoes them.

import { addRow, announce, cellNamed, go, setValue } from "./grid.js";

const cellsOf = (row) => [...row.querySelectorAll("[name]:is(input, select, textarea)")];
const valueOf = (cell) => (cell.type === "checkbox" ? (cell.checked ? "on" : "") : cell.value);
const rowsOf = (table) => [...table.querySelector("tbody").rows];

function empty(cell) {
  if (cell.tagName === "SELECT") cell.selectedIndex = 0;
  else setValue(cell, "");
  cell.removeAttribute("data-filled");
}

/** The rows after it move up. */
function removeRow(form, table, row) {
  const rows = rowsOf(table);
  for (let index = rows.indexOf(row); index < rows.length; index += 1) {
    cellsOf(rows[index]).forEach(empty);
    const [here, next] = [index, index + 1].map((number) => `${table.dataset.table}.${number}`);
    for (const cell of rows[index + 1] ? cellsOf(rows[index + 1]) : []) {
      if (!valueOf(cell)) continue;
      const above = cellNamed(form, cell.name.replace(next, here));
      setValue(above, valueOf(cell));
      above.toggleAttribute("data-filled", "filled" in cell.dataset);
    }
  }
  for (const fault of table.querySelectorAll(".fault")) fault.textContent = "";
  for (const cell of table.querySelectorAll("[aria-invalid]")) cell.removeAttribute("aria-invalid");
}

/** Into the blank cells of the rows in use below it; where there are none, into the next row. Nothing is overwritten. */
function fillDown(form, table, row, cell) {
  const rows = rowsOf(table);
  const index = rows.indexOf(row);
  const cellIn = (other) => cellNamed(form, cell.name.replace(`${table.dataset.table}.${index}`, `${table.dataset.table}.${other.sectionRowIndex}`));
  const isBlank = (one) => (one.tagName === "SELECT" ? one.selectedIndex === 0 : !valueOf(one));
  const inUse = rows.slice(index + 1).filter((other) => !cellsOf(other).every(isBlank));
  const targets = (inUse.length ? inUse : [rows[index + 1] ?? addRow(table)].filter(Boolean)).map(cellIn);
  for (const target of targets.filter(isBlank)) setValue(target, valueOf(cell));
  return inUse.length ? cell : (targets[0] ?? cell);
}

function act(form, table, cell, action) {
  const row = rowsOf(table).find((one) => one.contains(cell));
  let next = cell;
  if (action === "remove") removeRow(form, table, row);
  else if (valueOf(cell)) next = fillDown(form, table, row, cell);
  // As a change to the form, so that the cells do not fill each other again.
  announce(form);
  announce(form, "change");
  go(next);
}

export function wireRows(form) {
  let current = null;
  form.addEventListener("focusin", ({ target }) => {
    if (!target.matches("[data-table] [name]")) return;
    current = target;
    for (const button of form.querySelectorAll("[data-row-action]")) {
      const table = button.closest("[data-table]");
      const index = rowsOf(table).findIndex((row) => row.contains(target));
      button.hidden = index < 0 || (button.dataset.rowAction === "fill" && target.closest("[data-table]") !== table);
      if (button.dataset.rowAction === "remove") button.textContent = `Remove ${table.dataset.row.toLowerCase()} ${index + 1}`;
    }
  });
  form.addEventListener("click", ({ target }) => {
    if (target.matches("[data-row-action]")) act(form, target.closest("[data-table]"), current, target.dataset.rowAction);
  });
  form.addEventListener("keydown", (event) => {
    const table = event.target.matches("[data-cell]") && event.target.closest("[data-table]");
    if (!table || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "d") return;
    event.preventDefault();
    act(form, table, event.target, "fill");
  });
}
