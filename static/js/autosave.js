// A worksheet that saves itself, and keeps on the device whatever the server does not yet have.

import { announce, cellNamed, setValue } from "./grid.js";
import { askBeforeLeaving, submitterOf } from "./leaving.js";
import { csrfToken, Draft, element, isFinal, post } from "./outbox.js";

const BOOKKEEPING = ["version", "saved_from"];
const newPage = () => crypto.getRandomValues(new Uint32Array(3)).join("");

/** Cells by name. The equipment lists share a name, so they go by what is chosen. */
const byName = (fields) =>
  Object.fromEntries(fields.map(([name, value]) => (name === "equipment" ? [`equipment ${value}`, "on"] : [name, value.replace(/\r\n/g, "\n").trim()])));

export class Autosave {
  constructor(form, fields, sheet) {
    Object.assign(this, { form, sheet, draft: new Draft(form.dataset.draft), page: newPage(), count: 0, savedCount: 0 });
    this.typed = () => fields().filter(([name]) => !BOOKKEEPING.includes(name));
    this.version = form.elements.version.value;
    this.base = byName(this.typed());
    form.addEventListener("input", (event) => event.target.matches("[data-question]") || this.changed(2500));
    form.addEventListener("change", () => this.later(0));
    form.addEventListener("submit", (event) => this.submit(event));
    addEventListener("online", () => this.later(0));
    askBeforeLeaving(() => this.isUnsaved() && !this.isKept);
    document.addEventListener("visibilitychange", () => this.later(0));
    const draft = this.draft.adopt();
    if (draft) {
      Object.assign(this, { version: draft.version, base: draft.base, page: draft.from, count: draft.count });
      this.refill(byName(draft.fields));
      this.changed(0);
    }
  }

  isUnsaved() {
    return this.count > this.savedCount;
  }

  say(state, ...words) {
    const status = this.form.querySelector("[data-status]");
    status.className = state;
    status.replaceChildren(...words);
  }

  labelOf(name) {
    const cell = cellNamed(this.form, name);
    return cell?.getAttribute("aria-label") ?? cell?.labels?.[0]?.textContent.trim() ?? "Equipment";
  }

  entry() {
    const stamp = `${this.page}:${this.count}`;
    const typed = this.typed();
    return {
      url: this.form.dataset.save,
      page: location.pathname,
      label: this.form.dataset.label,
      fields: [...typed, ["version", this.version], ["saved_from", stamp]],
      typed: typed.filter(([name]) => name !== "equipment").map(([name, value]) => `${this.labelOf(name)}: ${value}`),
      ...{ stamp, version: this.version, base: this.base, from: this.page, count: this.count },
    };
  }

  changed(delay) {
    this.count += 1;
    this.isKept = this.draft.keep(this.page, this.entry());
    if (!this.isInTrouble) this.say("", "Saving…");
    this.later(delay);
  }

  later(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), delay);
  }

  /** One at a time, so that each carries the version that the last one made. */
  save() {
    const send = () => this.isUnsaved() && !this.isInConflict && this.send();
    this.queue = (this.queue ?? Promise.resolve()).then(send, send);
    return this.queue;
  }

  async send() {
    const [entry, typed, edit] = [this.entry(), this.typed(), this.sheet.edit()];
    const { status, body } = await post(entry.url, entry.fields);
    this.isInTrouble = status !== 200;
    const safety = this.isKept ? "Your readings are kept on this device" : "Keep this page open";
    if (status === 200) {
      Object.assign(this, { version: body.version, savedCount: entry.count, base: byName(typed) });
      this.sheet.saved(body, edit);
      if (this.isUnsaved()) this.draft.keep(this.page, this.entry());
      else {
        this.draft.forget(entry.stamp);
        this.say("saved", `Saved at ${new Date().toLocaleTimeString([], { timeStyle: "short" })}`);
      }
    } else if (status === 409) {
      this.conflict(body);
    } else if (isFinal(status)) {
      this.say("kept", `Not saved. ${body.message}`);
    } else {
      const signIn = element("a", { href: `${this.form.dataset.signIn}?next=${location.pathname}` }, "Sign in");
      if (status === 401 || status === 403) this.say("kept", `You are signed out. ${safety}. `, signIn, " to save them.");
      else this.say("kept", `No connection to the server. ${safety}, and will be sent.`);
      this.later(4000);
    }
  }

  refill(values) {
    Object.keys(values).forEach((name) => cellNamed(this.form, name));
    for (const cell of this.form.querySelectorAll("[name]:is(input, select, textarea):not([type=hidden])")) {
      const chosen = cell.name === "equipment" && [...cell.options].find((option) => values[`equipment ${option.value}`]);
      setValue(cell, chosen ? chosen.value : (values[cell.name] ?? ""));
    }
    announce(this.form, "refilled");
    this.sheet.refilled();
  }

  /** Both people's work is kept. Only where both changed one cell is there a choice to make. */
  conflict(answer) {
    const theirs = { ...answer.theirs, ...byName(answer.equipment.map((id) => ["equipment", id])) };
    const value = (cells, name) => cells[name] ?? "";
    const names = Object.keys({ ...this.base, ...theirs }).filter((name) => name !== "reason");
    const differing = (mine) =>
      names.filter((name) => ![this.base, mine].some((cells) => value(cells, name) === value(theirs, name)));
    const isClash = (mine, name) => value(mine, name) !== value(this.base, name);
    const box = document.getElementById("conflict");
    const settle = (keepMine) => {
      const mine = byName(this.typed());
      for (const name of differing(mine)) if (!keepMine || !isClash(mine, name)) mine[name] = value(theirs, name);
      Object.assign(this, { version: answer.version, base: theirs, isInConflict: false, isInTrouble: false });
      box.hidden = true;
      this.refill(mine);
      this.changed(0);
    };
    const mine = byName(this.typed());
    const line = (tag, ...texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
    const rows = differing(mine).map((name) =>
      line("td", answer.labels[name] ?? this.labelOf(name), value(theirs, name), isClash(mine, name) ? value(mine, name) : "(unchanged)"),
    );
    const choices = differing(mine).some((name) => isClash(mine, name))
      ? [["Keep mine where we differ", true], ["Use theirs where we differ", false]]
      : [["Keep both, and save", true]];
    const buttons = choices.map(([text, keepMine]) => element("button", { type: "button", onclick: () => settle(keepMine) }, text));
    box.replaceChildren(
      element("p", {}, element("strong", {}, answer.message), " What you typed is still on this page."),
      rows.length ? element("table", {}, line("th", "Reading", "Theirs", "Yours"), ...rows) : "",
      element("div", { className: "row" }, ...(answer.is_editable ? buttons : [])),
    );
    box.hidden = false;
    this.isInConflict = true;
    this.say("kept", "Not saved: someone else changed this sheet. See the top of the page.");
  }

  async submit(event) {
    if (this.isLeaving) return;
    event.preventDefault();
    const submitter = submitterOf(event);
    await this.save();
    if (this.isUnsaved()) return this.isInConflict && document.getElementById("conflict").scrollIntoView();
    this.isLeaving = true;
    this.form.elements.version.value = this.version;
    this.form.elements.csrfmiddlewaretoken.value = csrfToken();
    setTimeout(() => (submitter ? submitter.click() : this.form.submit())); // not from within this very event
  }
}
