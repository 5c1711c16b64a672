// Cells filled from the equipment register and the ready sieve sets.

import { announce, cellNamed, setValue } from "./grid.js";

function fill(cell, value) {
  setValue(cell, value);
  cell.toggleAttribute("data-filled", value !== "");
}

function takeTare(form, numberCell, tins) {
  const tare = cellNamed(form, numberCell.name.replace(/tin_no$/, "tin_g"));
  const number = numberCell.value.trim().toUpperCase();
  const known = (Object.keys(tins).includes(number) && tins[number]) || "";
  const isOurs = !tare.value || "filled" in tare.dataset;
  // A tare that was typed stays, unless the number was then changed to that of a registered tin.
  const isRenumbered = known && numberCell.dataset.was && numberCell.dataset.was !== number;
  numberCell.dataset.was = number;
  if ((isOurs || isRenumbered) && tare.value !== known) {
    fill(tare, known);
    announce(tare);
    tare.toggleAttribute("data-filled", known !== "");
  }
}

function takeConstants(form, cells) {
  if ("calibration.0.reading" in cells) form.querySelectorAll('[name^="calibration."]').forEach((cell) => fill(cell, ""));
  for (const [path, value] of Object.entries(cells)) {
    const [start, end] = path.split("*");
    const found = end ? form.querySelectorAll(`[name^="${start}"][name$="${end}"]`) : [cellNamed(form, path)];
    for (const cell of found) if (cell) fill(cell, value);
  }
}

/** Lay out another set. A sieve that already has a mass keeps it, and its place by size. */
function takeSieveSet(form, sizes, designations) {
  const sizeOf = (text) => Number(Object.keys(designations).find((size) => designations[size] === text) ?? text);
  const names = ["size_mm", "retained_g", "sieve_g", "with_soil_g"];
  const rowCount = form.querySelectorAll('[name^="sieves."][name$=".size_mm"]').length;
  const cellsOf = (index) => names.map((name) => cellNamed(form, `sieves.${index}.${name}`));
  const rows = Array.from({ length: rowCount }, (_, index) => cellsOf(index).map((cell) => cell.value));
  const used = rows.filter((row) => row.slice(1).some(Boolean));
  const others = sizes.filter((size) => !used.some((row) => sizeOf(row[0]) === Number(size)));
  const wanted = [...used, ...others.map((size) => [designations[size] ?? size])].sort((a, b) => sizeOf(b[0]) - sizeOf(a[0]));
  for (let index = 0; index < Math.max(rowCount, wanted.length); index += 1) {
    cellsOf(index).forEach((cell, place) => setValue(cell, wanted[index]?.[place] ?? ""));
  }
}

export function wireConstants(form, refilled) {
  const register = JSON.parse(document.getElementById("constants")?.textContent ?? '{"tins": {}, "equipment": {}}');
  const isTinNumber = (cell) => cell.name?.endsWith("tin_no");
  form.addEventListener("focusin", ({ target }) => {
    if (isTinNumber(target)) target.dataset.was = target.value.trim().toUpperCase();
  });
  for (const type of ["leave", "change"]) {
    form.addEventListener(type, ({ target }) => isTinNumber(target) && takeTare(form, target, register.tins));
  }
  form.addEventListener("input", ({ target }) => {
    target.removeAttribute("data-filled");
    if (target.name === "equipment") takeConstants(form, register.equipment[target.value] ?? {});
    else if (target.matches("[data-sieve-set]") && target.value) takeSieveSet(form, target.value.split(" "), register.sieves ?? {});
    else return;
    refilled();
  });
}
