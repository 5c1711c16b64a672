// Readings kept on this device until the server has them. Each user has their own.

const user = document.body.dataset.user;
const prefix = `soilbench:${user}:`;

export function kept(id) {
  try {
    return JSON.parse(localStorage.getItem(prefix + id));
  } catch {
    return null;
  }
}

/** False when the device will not store it. */
export function keep(id, entry) {
  try {
    localStorage.setItem(prefix + id, JSON.stringify(entry));
    return true;
  } catch {
    return false;
  }
}

/** With `stamp`, only if nothing newer has been kept since. */
export function forget(id, stamp) {
  const entry = kept(id);
  if (entry && (stamp === undefined || entry.stamp === stamp)) localStorage.removeItem(prefix + id);
}

export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
}

/** Never throws: status 0 means that no answer came. */
export async function post(url, fields) {
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { Accept: "application/json", "X-CSRFToken": csrfToken() },
      body: new URLSearchParams([...fields, ["owner", user]]),
      signal: AbortSignal.timeout(40000),
    });
    return { status: response.status, body: await response.json() };
  } catch {
    return { status: 0, body: {} };
  }
}

export const isFinal = (status) => [400, 404, 409].includes(status);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function waiting(ownedHere) {
  let keys = [];
  try {
    keys = Object.keys(localStorage);
  } catch {
    // Storage is switched off, so nothing can be waiting.
  }
  return keys
    .filter((key) => key.startsWith(prefix))
    .map((key) => key.slice(prefix.length))
    .filter((id) => !ownedHere.includes(id))
    .map((id) => [id, kept(id)])
    .filter(([, entry]) => entry?.url);
}

function notice(id, entry) {
  const link = element("a", { href: entry.page }, entry.label);
  const state = entry.refused ? ` could not be saved. ${entry.refused}` : " are kept on this device, and will be sent.";
  const box = element("div", { className: "notice warning" }, "Readings for ", link, state);
  if (entry.refused) {
    const discard = element("button", { type: "button", className: "small" }, "Discard them");
    discard.onclick = () => {
      forget(id);
      box.remove();
    };
    const typed = element("pre", {}, entry.typed.join("\n"));
    box.append(element("details", {}, element("summary", {}, "What you typed"), typed, discard));
  }
  return box;
}

/** Send what other pages left behind, and show what is still waiting. */
export async function sendWaiting() {
  const ownedHere = [...document.querySelectorAll("[data-draft]")].map((owner) => owner.dataset.draft);
  for (const [id, entry] of waiting(ownedHere)) {
    if (entry.refused) continue;
    const { status, body } = await post(entry.url, entry.fields);
    if (status === 200) forget(id, entry.stamp);
    else if (isFinal(status) && kept(id)?.stamp === entry.stamp) keep(id, { ...entry, refused: body.message });
  }
  const left = waiting(ownedHere);
  const box = document.getElementById("outbox");
  const state = JSON.stringify(left.map(([id, entry]) => [id, entry.refused]));
  if (box.dataset.state !== state) box.replaceChildren(...left.map(([id, entry]) => notice(id, entry)));
  box.dataset.state = state;
}
