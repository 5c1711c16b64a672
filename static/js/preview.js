// An import's preview follows each choice, without losing the place on the page.

async function follow(form, control) {
  const body = new FormData(form);
  form.querySelector("fieldset").disabled = true;
  let fresh = null;
  try {
    const answer = await fetch(location.href, { method: "POST", body });
    fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("preview");
  } catch {
    // The choices are still on the page, and its buttons will send them.
  }
  if (!fresh) {
    form.querySelector("fieldset").disabled = false;
    return;
  }
  const top = control.getBoundingClientRect().top;
  const opened = [...form.querySelectorAll("details[open]")].map((details) => details.id);
  const scrolled = [...form.querySelectorAll(".scroll.bar")].map((frame) => frame.scrollLeft);
  form.replaceWith(fresh);
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
  fresh.querySelectorAll(".scroll.bar").forEach((frame, index) => (frame.scrollLeft = scrolled[index] ?? 0));
  const again = document.getElementById(control.id);
  if (again) {
    again.focus({ preventScroll: true });
    scrollBy(0, again.getBoundingClientRect().top - top);
  }
}

document.addEventListener("change", ({ target }) => {
  const isChoice = target.matches("select, [type=radio], [name$=left_out]");
  if (isChoice && target.form?.matches("[data-follow]")) follow(target.form, target);
});
