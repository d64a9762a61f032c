// Small behaviours that any page may ask for with a data- attribute.

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-back]")) history.back();
});

// A browser reports no change when the same file is chosen again, as it is once its faults are mended.
document.addEventListener("click", ({ target }) => {
  if (target.matches("input[type=file]") && target.form.querySelector(".notice.bad")) target.value = "";
});

// A second click on a slow button must not send its form again.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (Date.now() - (Number(form.dataset.sentAt) || 0) < 2000) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

// Typed work is not lost to a stray click: a form marked data-guard warns before it is left.
let hasUnsavedWork = Boolean(document.querySelector("form[data-guard='unsaved']"));
document.addEventListener("input", (event) => {
  if (event.target.closest("form[data-guard]")) hasUnsavedWork = true;
});
document.addEventListener("submit", (event) => {
  if (event.target.matches("[data-guard]") && !event.defaultPrevented) hasUnsavedWork = false;
});
window.addEventListener("beforeunload", (event) => {
  if (hasUnsavedWork) event.preventDefault();
});

document.querySelector("[aria-invalid='true']")?.focus();
