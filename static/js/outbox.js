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

const SILENT_MS = 90_000; // a hidden tab's timers run about once a minute
const ownedHere = new Set();

function keptIds() {
  try {
    return Object.keys(localStorage)
      .filter((key) => key.startsWith(prefix))
      .map((key) => key.slice(prefix.length));
  } catch {
    return []; // storage is switched off
  }
}

/** What one open page has typed. Each tab has its own, so that none erases another's. */
export class Draft {
  constructor(name) {
    this.name = name;
    addEventListener("pagehide", () => this.touch({ isLeft: true }));
    addEventListener("pageshow", () => this.touch({ isLeft: false }));
    setInterval(() => this.touch({}), 20_000);
  }

  /** Take over one that a closed, reloaded or crashed page left. */
  adopt() {
    const ids = keptIds().filter((id) => id === this.name || id.startsWith(`${this.name}@`));
    const isLeft = (entry) => entry && (entry.isLeft || !(Date.now() - entry.aliveAt < SILENT_MS));
    const left = ids.filter((id) => isLeft(kept(id)));
    const [id] = left.sort((one, other) => (kept(other).aliveAt ?? 0) - (kept(one).aliveAt ?? 0));
    if (!id) return null;
    this.id = id;
    ownedHere.add(id);
    this.touch({ isLeft: false });
    return kept(id);
  }

  /** False when the device will not store it. */
  keep(owner, entry) {
    const id = `${this.name}@${owner}`;
    const isKept = keep(id, { ...entry, aliveAt: Date.now() });
    if (isKept && this.id && this.id !== id) forget(this.id);
    this.id = id;
    ownedHere.add(id);
    return isKept;
  }

  forget(stamp) {
    forget(this.id, stamp);
  }

  touch(state) {
    const entry = this.id && kept(this.id);
    if (entry) keep(this.id, { ...entry, ...state, aliveAt: Date.now() });
  }
}

export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
}

/** Never throws: status 0 means that no answer came. */
export async function post(url, fields) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), 40000);
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { Accept: "application/json", "X-CSRFToken": csrfToken() },
      body: new URLSearchParams([...fields, ["owner", user], ["sent_at", Date.now()]]),
      signal: patience.signal,
    });
    return { status: response.status, body: await response.json() };
  } catch {
    return { status: 0, body: {} };
  } finally {
    clearTimeout(timer);
  }
}

export const isFinal = (status) => [400, 404, 409].includes(status);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function waiting() {
  const rowsHere = [...document.querySelectorAll("tr[data-draft]")].map((row) => row.dataset.draft);
  return keptIds()
    .sort()
    .filter((id) => !ownedHere.has(id) && !rowsHere.includes(id))
    .map((id) => [id, kept(id)])
    .filter(([, entry]) => entry?.url);
}

function notice(id, entry) {
  const link = element("a", { href: entry.page }, entry.label);
  const state = entry.refused ? ` could not be saved. ${entry.refused} Open the sheet to put that right.` : " are kept on this device, and will be sent.";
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

/** Many of a kind share a line. */
function groupNotice(entries) {
  const what = entries.length === 1 ? `1 ${entries[0].group} is` : `${entries.length} ${entries[0].group}s are`;
  const labels = entries.map((entry) => entry.label).join(", ");
  const box = element("div", { className: "notice warning" }, `${what} kept on this device, and will be sent: ${labels}.`);
  if (isSignedOut) box.append(" ", element("a", { href: `/accounts/login/?next=${location.pathname}` }, "Sign in first"), ".");
  return box;
}

function showWaiting() {
  const left = waiting();
  const box = document.getElementById("outbox");
  const state = JSON.stringify([isSignedOut, left.map(([id, entry]) => [id, entry.refused])]);
  if (box.dataset.state === state) return;
  box.dataset.state = state;
  const isGrouped = (entry) => entry.group && !entry.refused;
  const grouped = left.map(([, entry]) => entry).filter(isGrouped);
  const single = left.filter(([, entry]) => !isGrouped(entry)).map(([id, entry]) => notice(id, entry));
  box.replaceChildren(...single, ...(grouped.length ? [groupNotice(grouped)] : []));
}

// What became of each that was sent. A later sending leaves only the latest bad news.
addEventListener("sent", ({ detail: { told } }) => {
  if (!told) return;
  const link = element("a", { href: told.url }, told.label);
  document.getElementById("told").append(element("div", { className: `notice ${told.kind}` }, link, `: ${told.text}`));
});

let isSignedOut = false;
let sending = Promise.resolve();

async function sendEach() {
  const unsent = waiting().filter(([, entry]) => !entry.refused);
  if (unsent.length) document.querySelectorAll("#told .success, #told > :nth-last-child(n + 3)").forEach((old) => old.remove());
  for (const [id, entry] of unsent) {
    const { status, body } = await post(entry.url, entry.fields);
    isSignedOut = status === 401;
    if (status === 0) break;
    if (status === 200) {
      forget(id, entry.stamp);
      dispatchEvent(new CustomEvent("sent", { detail: body }));
    } else if (isFinal(status) && kept(id)?.stamp === entry.stamp) keep(id, { ...kept(id), refused: body.message });
  }
  showWaiting();
}

/** Send what other pages left behind, one round at a time, and show what is still waiting. */
export function sendWaiting() {
  sending = sending.then(sendEach, sendEach);
  return sending;
}
