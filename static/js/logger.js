// The preview of a logger's file follows each menu and tick, without the page being left.

const main = document.querySelector("main");
let asked = 0;

main.addEventListener("change", async ({ target }) => {
  const form = target.form;
  if (!form?.matches("[data-logger]") || !target.matches("select, [type=checkbox]")) return;
  const number = (asked += 1);
  const sent = String(new URLSearchParams(new FormData(form)));
  form.setAttribute("aria-busy", "true");
  const response = await fetch(location.href, { method: "POST", body: new URLSearchParams(sent) }).catch(() => null);
  const page = new DOMParser().parseFromString(response?.ok ? await response.text() : "", "text/html");
  const fresh = page.querySelector("[data-logger]");
  if (number !== asked) return;
  form.removeAttribute("aria-busy");
  if (!fresh || sent !== String(new URLSearchParams(new FormData(form)))) return; // what was typed meanwhile stays
  const focused = document.activeElement.name;
  form.replaceWith(fresh);
  if (focused) fresh.elements[focused]?.focus?.();
});
