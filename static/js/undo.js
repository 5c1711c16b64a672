// Undo and redo for a whole form. The browser's own knows nothing of cells that a paste or the register filled.

const stateOf = (cell) => (cell.type === "checkbox" ? cell.checked : cell.value);
const cellsOf = (form) => form.querySelectorAll("input[name]:not([type=hidden], [type=file]), select[name]");

export function wireUndo(form) {
  let known = new Map();
  let done = [];
  let undone = [];
  let typingIn = null;
  let isReplaying = false;

  const note = () => (known = new Map([...cellsOf(form)].map((cell) => [cell, stateOf(cell)])));
  const before = (cell) => known.get(cell) ?? (cell.tagName === "SELECT" ? cell.options[0].value : cell.type !== "checkbox" && "");

  /** All that has changed since the last step is one step; so is a run of typing in one cell. */
  function record(typedIn) {
    const changed = [...cellsOf(form)].filter((cell) => stateOf(cell) !== before(cell));
    if (!changed.length) return;
    const step = (typedIn && typedIn === typingIn && done.pop()) || new Map();
    for (const cell of changed) step.set(cell, [step.get(cell)?.[0] ?? before(cell), stateOf(cell)]);
    done.push(step);
    undone = [];
    typingIn = typedIn;
    note();
  }

  function replay(from, to, side) {
    const step = from.pop();
    if (!step) return;
    to.push(step);
    typingIn = null;
    isReplaying = true;
    for (const [cell, states] of step) cell[cell.type === "checkbox" ? "checked" : "value"] = states[side];
    // As a change to the form, so that the cells do not fill each other again.
    for (const type of ["input", "change"]) form.dispatchEvent(new Event(type, { bubbles: true }));
    isReplaying = false;
    note();
    [...step.keys()][0].focus();
  }

  note();
  form.addEventListener("refilled", () => {
    done = [];
    undone = [];
    note();
  });
  form.addEventListener("input", (event) => {
    const typedIn = /^(insertText|delete)/.test(event.inputType ?? "") ? event.target : null;
    if (!isReplaying) setTimeout(() => record(typedIn));
  });
  form.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("textarea")) return;
    event.preventDefault();
    record(null);
    if (key === "y" || event.shiftKey) replay(undone, done, 1);
    else replay(done, undone, 0);
  });
}
