// Leaving a page, in ways that the oldest browsers that we serve also have.

let pressed = null;
addEventListener("click", ({ target }) => (pressed = target.closest?.("button, input")), true);

/** The button that sent a form, which Safari tells only from 15.4. Enter in a field clicks one too. */
export const submitterOf = (event) => event.submitter ?? (pressed?.type === "submit" && pressed.form === event.target ? pressed : null);

export function askBeforeLeaving(isUnsaved) {
  addEventListener("beforeunload", (event) => {
    if (!isUnsaved()) return;
    event.preventDefault();
    event.returnValue = true; // for Chrome before 119
  });
}
