// A button with data-tick ticks the rows that its selector matches, and unticks the others.
document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-tick]")) return;
  for (const row of target.form.querySelectorAll("tbody tr")) {
    row.querySelector("input[type=checkbox]").checked = row.matches(target.dataset.tick);
  }
});
