// The small behaviours that any page may use.

import { submitterOf } from "./leaving.js";
import { forgetOffline } from "./offline.js";
import { forget, sendWaiting } from "./outbox.js";

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-tick-all]")) {
    for (const box of target.closest("table").querySelectorAll("tbody input[type=checkbox]")) box.checked = target.checked;
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-suite]")) {
    const methods = target.dataset.suite.split(" ");
    for (const box of target.form.querySelectorAll("[name=methods]")) box.checked = methods.includes(box.value);
  }
  if (target.matches("[data-copy]")) {
    const field = document.getElementById(target.dataset.copy);
    field.select();
    // The clipboard API is missing on a laboratory's plain-HTTP network.
    if (document.execCommand("copy")) target.textContent = "Copied";
  }
});

// A second click would order, upload or issue twice. A form that answers with a file leaves the page as it is.
addEventListener("submit", (event) => {
  const form = event.target;
  const submitter = submitterOf(event);
  if (event.defaultPrevented || form.method !== "post" || submitter?.formTarget) return;
  if (Date.now() - (form.sentAt ?? 0) < 2000 && form.sentBy === submitter) return event.preventDefault();
  form.sentAt = Date.now();
  form.sentBy = submitter;
});

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("input, textarea, select") && document.getElementById("search")) {
    event.preventDefault();
    document.getElementById("search").focus();
  }
});

// A frame that scrolls must be reachable by keyboard.
const frames = new ResizeObserver((entries) => {
  for (const { target } of entries) if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
});
document.querySelectorAll(".scroll").forEach((frame) => frames.observe(frame));

if (document.body.dataset.user) {
  document.querySelectorAll("[data-forget]").forEach((done) => forget(done.dataset.forget));
  addEventListener("load", sendWaiting); // by when a worksheet has taken over its own
  setInterval(sendWaiting, 10000);
  addEventListener("online", sendWaiting);
} else {
  forgetOffline();
}
