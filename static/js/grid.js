// Moving about a form as in a spreadsheet: Enter, the arrows, a pasted block, and new rows.

import { wireRows } from "./rows.js";
import { wireUndo } from "./undo.js";

const isShown = (cell) => cell.offsetParent !== null;
const isText = (cell) => cell.type === "text";
const cellsIn = (root) => [...root.querySelectorAll("[data-cell]")].filter(isShown);
const rowsOf = (table) => table.querySelector("tbody").rows;
const ownCells = (row) => [...row.querySelectorAll(":scope > td > [data-cell]")].filter(isShown);

export const announce = (cell, type = "input") => cell.dispatchEvent(new Event(type, { bubbles: true }));

export function go(cell) {
  cell.focus();
  if (isText(cell)) cell.select();
}

/** Enter passes over what is already filled in for the technician. */
function wantsTyping(cell) {
  if (cell.closest(".register")) return true;
  const isGiven = cell.value ? "preset" in cell.dataset || "filled" in cell.dataset : cell.placeholder || "aside" in cell.dataset;
  return isText(cell) && !isGiven;
}

/** The cell that the server says is wanted first; failing that, the first blank one. */
export function firstToType(form) {
  const cells = cellsIn(form);
  return cells.find((cell) => cell.name === form.dataset.first) ?? cells.find((cell) => wantsTyping(cell) && !cell.value);
}

export function addRow(table) {
  const rows = rowsOf(table);
  const count = rows.length;
  if (count >= Number(table.dataset.most)) return null;
  const row = rows[count - 1].cloneNode(true);
  const [from, to] = [count - 1, count].map((index) => `${table.dataset.table}.${index}`);
  const [was, now] = [count, count + 1].map((number) => `${table.dataset.row} ${number}`);
  for (const part of row.querySelectorAll("*")) {
    for (const name of ["name", "id", "for", "aria-describedby", "data-table", "data-computed", "data-fault"]) {
      if (part.hasAttribute(name)) part.setAttribute(name, part.getAttribute(name).replace(from, to));
    }
    if (part.hasAttribute("aria-label")) part.setAttribute("aria-label", part.getAttribute("aria-label").replace(was, now));
    if (part.matches("[data-computed], .fault, .errorlist")) part.textContent = "";
    const isInnerPreset = part.matches("[data-preset]") && part.closest(".readings")?.dataset.table; // a load step's usual times
    if (part.matches("input, textarea") && !isInnerPreset) part.value = "";
    if (part.matches("select")) part.selectedIndex = 0;
    part.removeAttribute("aria-invalid");
    part.removeAttribute("data-filled");
  }
  row.cells[0].textContent = count + 1;
  rows[count - 1].after(row);
  return row;
}

/** The cell of that name, adding rows until there is one. */
export function cellNamed(form, name) {
  for (const match of name.matchAll(/\.(\d+)/g)) {
    const table = form.querySelector(`[data-table="${CSS.escape(name.slice(0, match.index))}"]`);
    while (table && rowsOf(table).length <= Number(match[1]) && addRow(table));
  }
  return form.querySelector(`[name="${CSS.escape(name)}"]`);
}

export function setValue(cell, value) {
  if (cell.type === "checkbox") {
    cell.checked = Boolean(value);
  } else if (cell.tagName === "SELECT") {
    const wanted = value.toLowerCase();
    const option = [...cell.options].find((one) => [one.value, one.text].some((name) => name.toLowerCase() === wanted));
    if (option) cell.value = option.value;
  } else {
    cell.value = value;
  }
}

function neighbour(form, from, key) {
  const here = from.getBoundingClientRect();
  const isVertical = key === "ArrowUp" || key === "ArrowDown";
  const sign = key === "ArrowUp" || key === "ArrowLeft" ? -1 : 1;
  let [best, least] = [null, Infinity];
  for (const cell of cellsIn(form)) {
    const there = cell.getBoundingClientRect();
    const [across, down] = [there.left - here.left, there.top - here.top];
    const [ahead, aside] = isVertical ? [sign * down, Math.abs(across)] : [sign * across, Math.abs(down)];
    const distance = ahead + 3 * aside;
    if (ahead > 12 && (isVertical || aside < 12) && distance < least) [best, least] = [cell, distance];
  }
  return best;
}

let blankOnArrival = null;

const isUnusedTinNumber = (cell) => cell.name.endsWith("tin_no") && cell.form.elements[cell.name.replace(/tin_no$/, "wet_g")].value;

function onEnter(form, cell, backwards) {
  const cells = backwards ? cellsIn(form).reverse() : cellsIn(form);
  const ahead = cells.slice(cells.indexOf(cell) + 1).filter(wantsTyping);
  // Filling the gaps of yesterday's sheet, the balance's next mass must not land on a reading.
  const isFillingGaps = cell === blankOnArrival && cell.value && !backwards && !cell.closest(".register");
  const next = isFillingGaps ? ahead.find((one) => !one.value && !isUnusedTinNumber(one)) : ahead[0];
  if (next) return go(next);
  const added = !backwards && cell.closest(".register") && addRow(cell.closest("[data-table]"));
  if (added) go(ownCells(added)[0]);
  else if (!backwards) form.querySelector("[data-last]")?.focus();
}

function onKey(form, event) {
  const cell = event.target;
  if (event.isComposing || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Enter" && cell.matches("input, select")) {
    event.preventDefault(); // a balance's Enter must never send the form
    if (!cell.matches("[data-cell]")) return;
    announce(cell, "leave"); // so that a tin's tare is in place before the next cell is chosen
    onEnter(form, cell, event.shiftKey);
  } else if (event.key.startsWith("Arrow") && cell.matches("[data-cell]") && !event.shiftKey) {
    const isVertical = event.key === "ArrowUp" || event.key === "ArrowDown";
    if (isVertical && (cell.tagName === "SELECT" || cell.list)) return;
    const isAtEdge = event.key === "ArrowLeft" ? cell.selectionStart === 0 : cell.selectionEnd === cell.value.length;
    const next = (isVertical || !isText(cell) || isAtEdge) && neighbour(form, cell, event.key);
    if (next) {
      event.preventDefault();
      go(next);
    }
  }
}

/** Where each value of a block lands; null where the grid has no room. */
function landing(form, start, line, place) {
  const table = start.closest("[data-table]");
  if (!table) {
    const cells = cellsIn(form).filter(isText);
    return line && place ? null : cells[cells.indexOf(start) + line + place];
  }
  const first = start.closest("tr");
  const isAcross = first.closest("table").classList.contains("across");
  const index = first.sectionRowIndex + (isAcross ? place : line);
  while (rowsOf(table).length <= index && addRow(table));
  const row = rowsOf(table)[index];
  return row && ownCells(row)[ownCells(first).indexOf(start) + (isAcross ? line : place)];
}

function onPaste(form, event) {
  const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  if (!event.target.matches("[data-cell]") || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  let lost = 0;
  const filled = [];
  text.split("\n").forEach((line, down) =>
    line.split("\t").forEach((value, across) => {
      const cell = landing(form, event.target, down, across);
      if (cell) {
        setValue(cell, value.trim());
        filled.push(cell);
      } else if (value.trim()) lost += 1;
    }),
  );
  filled.forEach((cell) => announce(cell));
  filled.forEach((cell) => announce(cell, "change"));
  const note = form.querySelector("[data-paste-note]");
  note.textContent = `${lost} pasted value(s) fell outside the grid, and were left out.`;
  note.hidden = !lost;
}

export function wireGrid(form) {
  wireUndo(form);
  wireRows(form);
  form.addEventListener("keydown", (event) => onKey(form, event));
  form.addEventListener("focusin", ({ target }) => (blankOnArrival = target.value ? null : target));
  form.addEventListener("paste", (event) => onPaste(form, event));
  form.addEventListener("click", (event) => {
    const row = event.target.matches("[data-add-row]") && addRow(event.target.closest("[data-table]"));
    if (row) go(ownCells(row)[0]);
  });
}
