// Constructions that follow a pointer or the arrow keys. A handle only fills in its fields: the server does the rest.

import { post } from "./outbox.js";

const form = document.querySelector("[data-choices]");
const panel = document.getElementById("panel");
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
let held = null; // the handle being moved: its chart, what it stands for, and where it has got to
let isAsking = false;
let isBehind = false;

const about = (handle) => JSON.parse(handle.dataset.handle);
const handleIn = (chart, choice) => [...chart.querySelectorAll("[data-handle]")].find((one) => about(one).choice === choice);

function valueAt(axis, place) {
  const share = (place - axis.start) / axis.length;
  return axis.log ? axis.low * (axis.high / axis.low) ** share : axis.low + share * (axis.high - axis.low);
}

/** To about a thousandth of the axis, which is as finely as a hand can place it. */
function written(value, axis) {
  if (axis.log) return String(Number(value.toPrecision(3)));
  const places = Math.ceil(-Math.log10(Math.abs(axis.high - axis.low) / 1000));
  return String(Number(value.toFixed(Math.min(Math.max(places, 0), 8))));
}

/** As `Handle.values` has it. */
function valuesAt(handle, [across, down]) {
  const [x, y] = [valueAt(handle.x, across), valueAt(handle.y, down)];
  if (handle.pivot) return { [handle.choice]: Math.max((Math.atan2(y - handle.pivot[1], x - handle.pivot[0]) * 180) / Math.PI, 0).toFixed(1) };
  if (handle.moves === "y") return { [handle.choice]: written(y, handle.y) };
  const along = handle.isRoot ? String(Number((x * x).toPrecision(3))) : written(x, handle.x);
  return { [handle.choice]: along, ...(handle.yChoice && { [handle.yChoice]: written(y, handle.y) }) };
}

const within = (axis, place) => Math.min(Math.max(place, Math.min(axis.start, axis.start + axis.length)), Math.max(axis.start, axis.start + axis.length));

function put(handle, place) {
  handle?.setAttribute("transform", `translate(${place[0]} ${place[1]})`);
}

/** A line's other point stays where it is drawn. */
function holdOtherEnd(chart, choice) {
  const line = choice.replace(/\d+\.\w+$/, "");
  for (const other of [...chart.querySelectorAll("[data-handle]")].map(about)) {
    if (!other.yChoice || other.choice === choice || !other.choice.startsWith(line)) continue;
    for (const [name, value] of Object.entries(valuesAt(other, other.at))) form.elements[name].value ||= form.elements[name].placeholder || value;
  }
}

function moveTo(across, down) {
  const { chart, handle } = held;
  held.at = [handle.moves === "y" ? handle.at[0] : within(handle.x, across), handle.moves === "x" ? handle.at[1] : within(handle.y, down)];
  put(handleIn(chart, handle.choice), held.at);
  if (handle.yChoice) holdOtherEnd(chart, handle.choice);
  for (const [name, value] of Object.entries(valuesAt(handle, held.at))) form.elements[name].value = value;
  follow();
}

function redraw(chart, svg) {
  const focused = chart.contains(document.activeElement) && about(document.activeElement).choice;
  chart.innerHTML = svg;
  if (held?.chart === chart && held.pointer !== undefined) put(handleIn(chart, held.handle.choice), held.at);
  if (focused) handleIn(chart, focused)?.focus({ preventScroll: true });
}

function show(answer) {
  panel.innerHTML = answer.panel;
  for (const field of form.querySelectorAll("[name]")) field.setAttribute("aria-invalid", field.name in answer.errors);
  if (!answer.charts) return;
  for (const chart of form.querySelectorAll("[data-chart]")) redraw(chart, answer.charts[chart.dataset.chart] ?? "");
  for (const line of form.querySelectorAll("[data-figures]")) line.textContent = answer.figures[line.dataset.figures] ?? "";
  for (const field of form.querySelectorAll(".choices input[type=text]")) field.placeholder = answer.placed[field.name] ?? "";
}

/** One question at a time, and the last is always of the fields as they now stand. */
async function follow() {
  isBehind = true;
  if (isAsking) return;
  isAsking = true;
  form.setAttribute("aria-busy", "true");
  while (isBehind) {
    isBehind = false;
    const { status, body } = await post(location.pathname, [...new FormData(form)]);
    panel.classList.toggle("out-of-date", status !== 200);
    if (status === 200 && (!isBehind || held?.pointer !== undefined)) show(body);
  }
  isAsking = false;
  if (held?.pointer === undefined) held = null;
  form.removeAttribute("aria-busy");
}

form.addEventListener("pointerdown", (event) => {
  const handle = event.target.closest("[data-handle]");
  if (!handle || event.button) return;
  event.preventDefault();
  handle.focus({ preventScroll: true });
  const chart = handle.closest("[data-chart]");
  held = { chart, handle: about(handle), at: about(handle).at, pointer: event.pointerId };
  // The axes may be redrawn under the pointer, so it is followed on those that it began with.
  held.fromScreen = chart.querySelector("svg").getScreenCTM().inverse();
  chart.setPointerCapture(event.pointerId);
});

form.addEventListener("pointermove", (event) => {
  if (held?.pointer !== event.pointerId) return;
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(held.fromScreen);
  moveTo(x, y);
});

for (const type of ["pointerup", "pointercancel"]) {
  form.addEventListener(type, (event) => {
    if (held?.pointer !== event.pointerId) return;
    held = null;
    follow();
  });
}

form.addEventListener("keydown", (event) => {
  const handle = event.target.closest("[data-handle]");
  if (!handle || !(event.key in ARROWS)) return;
  event.preventDefault();
  const chart = handle.closest("[data-chart]");
  if (held?.chart !== chart || held.handle.choice !== about(handle).choice) held = { chart, handle: about(handle), at: about(handle).at };
  const [across, down] = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? 10 : 2));
  if ((across && held.handle.moves !== "y") || (down && held.handle.moves !== "x")) moveTo(held.at[0] + across, held.at[1] + down);
});

form.addEventListener("input", (event) => event.target.name !== "reason" && follow());

form.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-reset]")) return;
  for (const field of (target.closest("[data-section]") ?? form).querySelectorAll("input:not([type=hidden]), select")) {
    if (field.type === "checkbox") field.checked = false;
    else field.value = "";
  }
  follow();
});
