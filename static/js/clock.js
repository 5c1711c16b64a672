// Times taken from the clock: when a load went on, and how long after that a reading is.

import { addRow, announce, go } from "./grid.js";
import { element } from "./outbox.js";

const two = (number) => String(number).padStart(2, "0");

/** With its offset from UTC, so that a tablet in another zone means the same moment. */
function stamp(now) {
  const east = -now.getTimezoneOffset();
  const offset = `${east < 0 ? "-" : "+"}${two(Math.floor(Math.abs(east) / 60))}:${two(Math.abs(east) % 60)}`;
  const day = `${now.getFullYear()}-${two(now.getMonth() + 1)}-${two(now.getDate())}`;
  return `${day} ${two(now.getHours())}:${two(now.getMinutes())}:${two(now.getSeconds())}${offset}`;
}

function put(cell, value) {
  cell.value = value;
  announce(cell);
  announce(cell, "change");
}

const tableOf = (form, clock) =>
  form.querySelector(`[data-table="${CSS.escape(clock.name.replace(/started_at$/, clock.name.includes(".") ? "times" : "trials"))}"]`);
const timeIn = (row) => row.querySelector('[name$=".minutes"]');
const readingsIn = (row) => [...row.querySelectorAll("input")].filter((cell) => cell !== timeIn(row));

/** In the first row after the last reading, or in that of the last time on the sheet that has now gone by. */
function readNow(table, clock) {
  const minutes = (Date.now() - Date.parse(clock.value.trim().replace(" ", "T"))) / 60000;
  if (!(minutes >= 0)) return go(clock);
  const rows = [...table.querySelector("tbody").rows];
  const free = rows.slice(rows.map((row) => readingsIn(row).some((cell) => cell.value)).lastIndexOf(true) + 1);
  const row = free.filter((one) => parseFloat(timeIn(one).value) <= minutes).pop() ?? free[0] ?? addRow(table);
  if (!row) return;
  put(timeIn(row), minutes.toFixed(minutes < 10 ? 2 : 1));
  go(readingsIn(row).find((cell) => cell.offsetParent));
}

export function wireClock(form) {
  const button = (text, role) => {
    const made = element("button", { type: "button", className: "small" }, text);
    made.toggleAttribute(role);
    return made;
  };
  for (const clock of form.querySelectorAll("[data-clock]")) {
    clock.after(button("Now", "data-start-now"));
    tableOf(form, clock)?.append(button("Read now", "data-read-now"));
  }
  form.addEventListener("click", ({ target }) => {
    if (target.matches("[data-start-now]")) {
      const clock = target.previousElementSibling;
      if (!clock.value || confirm("Replace the time at which this began?")) put(clock, stamp(new Date()));
    } else if (target.matches("[data-read-now]")) {
      const table = target.closest("[data-table]");
      readNow(table, form.elements[table.dataset.table.replace(/\w+$/, "started_at")]);
    }
  });
}
