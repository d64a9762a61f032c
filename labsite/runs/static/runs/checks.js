// The yes-or-no checks under the grid, answered with one key each.

const groups = [...document.querySelectorAll("#checks [role=radiogroup]")];

/** The first button of the first check that has no answer yet. */
export const openCheck = () => groups.find((group) => !group.querySelector(":checked"))?.querySelector("input");

/** A key answers by the first letter of its word, in the page's language or in English. `then` gives what is focused last. */
export function enableChecks(then) {
  for (const group of groups) {
    group.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const key = event.key.toLowerCase();
      const initials = (button) => [button.value[0], button.parentElement.textContent.trim()[0].toLowerCase()];
      const chosen = [...group.querySelectorAll("input")].find((button) => initials(button).includes(key));
      // A gauge's cable ends each reading with Enter, which must neither answer a check nor send the form.
      if (!chosen && key !== "enter") return;
      event.preventDefault();
      chosen?.click();
      (openCheck() ?? then()).focus();
    });
  }
}
