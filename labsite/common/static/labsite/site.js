// Small behaviours that any page may ask for with a data- attribute.

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-back]")) history.back();
  if (event.target.matches("[data-menu]")) event.target.ariaExpanded = event.target.ariaExpanded !== "true";
});

// A browser reports no change when the same file is chosen again, as it is once its faults are mended.
document.addEventListener("click", ({ target }) => {
  if (target.matches("input[type=file]") && target.form.querySelector(".notice.bad")) target.value = "";
});

// The server saves a form with one key and one content only once. A page that Back fetches again keeps its key,
// and so does a form that is shown again with its faults. A mere button is asked for afresh on each page.
const hasComeBack = performance.getEntriesByType("navigation")[0]?.type !== "navigate" && history.state?.formKey;
const formKey = hasComeBack || document.body.dataset.formKey || crypto.getRandomValues(new Uint32Array(6)).join("-");
history.replaceState({ formKey }, "");
const isFilledIn = (form) => form.method === "post" && form.querySelector("input:not([type=hidden]), select, textarea");
document.addEventListener("formdata", ({ target, formData }) => isFilledIn(target) && formData.set("form_key", formKey), true);

// On the way back, a form that has started a run gives way to the form that edits that run.
window.addEventListener("pageshow", async ({ persisted }) => {
  if (!((persisted || hasComeBack) && document.getElementById("references")?.closest("form"))) return;
  const answer = await fetch(location.href, { cache: "no-store", headers: { "Form-Key": formKey } }).catch(() => null);
  if (answer?.redirected) location.replace(answer.url);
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
document.addEventListener("saved", () => (hasUnsavedWork = false));
window.addEventListener("beforeunload", (event) => {
  if (hasUnsavedWork) event.preventDefault();
});

// Beneath a unit's field, while it has the focus: how that unit is understood.
const unitReading = Object.assign(document.createElement("p"), { className: "unit-reading", role: "status", hidden: true });
document.body.append(unitReading);
async function showUnitReading({ target }) {
  unitReading.hidden = true;
  const unit = target.matches?.("input[name$='unit']") ? target.value.trim() : "";
  if (!unit) return;
  await new Promise((resume) => setTimeout(resume, 300));
  const isCurrent = () => document.activeElement === target && target.value.trim() === unit;
  if (!isCurrent()) return;
  const address = `${document.body.dataset.units}?${new URLSearchParams({ unit })}`;
  const answer = await fetch(address).then((response) => response.json()).catch(() => null);
  if (!answer || !isCurrent()) return;
  const box = target.getBoundingClientRect();
  Object.assign(unitReading, { textContent: answer.words, hidden: false });
  Object.assign(unitReading.style, { left: `${box.left + scrollX}px`, top: `${box.bottom + scrollY + 4}px` });
}
document.addEventListener("input", showUnitReading);
document.addEventListener("focusin", showUnitReading);
document.addEventListener("focusout", () => (unitReading.hidden = true));

// On a slow connection, a choice may be made in a list while its replacement is on the way.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (!detail.shouldSwap) return;
  const chosen = [...detail.target.querySelectorAll("#references select")].filter((list) => list.value);
  const restore = () => {
    for (const { id, value } of chosen) {
      const list = document.getElementById(id);
      if ([...(list?.options ?? [])].some((option) => option.value === value)) list.value = value;
    }
  };
  document.addEventListener("htmx:afterSwap", restore, { once: true });
});

// A box marked data-tick-all ticks the boxes of that name, also those that arrive later. data-tick-count counts them.
// It clears, but never ticks, a box marked data-tick-singly.
const boxesNamed = (name) => [...document.querySelectorAll(`input[type=checkbox][name="${name}"]`)];
const isSingly = (box) => "tickSingly" in box.dataset;
function countTicks() {
  for (const counter of document.querySelectorAll("[data-tick-count]")) {
    counter.textContent = `(${boxesNamed(counter.dataset.tickCount).filter((box) => box.checked).length})`;
  }
}
document.addEventListener("change", ({ target }) => {
  if (target.dataset.tickAll) {
    for (const box of boxesNamed(target.dataset.tickAll)) box.checked = target.checked && (box.checked || !isSingly(box));
  }
  countTicks();
});
document.addEventListener("htmx:load", ({ target }) => {
  const name = document.querySelector("[data-tick-all]:checked")?.dataset.tickAll;
  for (const box of name && target !== document.body ? boxesNamed(name) : []) box.checked ||= target.contains(box) && !isSingly(box);
  countTicks();
});

// A list of procedures shows those that have every word of its search, in their title or their field, and the chosen ones.
const plainWords = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ı", "i");
const PROCEDURE_SEARCH = ".procedure-list > [type=search]";
function searchProcedures(box) {
  const words = plainWords(box.value).split(/\s+/).filter(Boolean);
  const found = [];
  for (const group of box.parentElement.querySelectorAll("details")) {
    for (const choice of group.querySelectorAll("input")) {
      const text = plainWords(`${group.querySelector("b").textContent} ${choice.parentElement.textContent}`);
      const isFound = words.every((word) => text.includes(word));
      if (isFound) found.push(choice);
      choice.parentElement.hidden = !isFound && !choice.checked;
    }
    group.hidden = !group.querySelector("label:not([hidden])");
    group.open = words.length > 0 || "wasOpen" in group.dataset || Boolean(group.querySelector(":checked"));
  }
  box.parentElement.querySelector("[role=status] > span").hidden = found.length > 0;
  return found;
}
document.addEventListener("input", ({ target }) => target.matches(PROCEDURE_SEARCH) && searchProcedures(target));
document.addEventListener("keydown", (event) => {
  if (!event.target.matches?.(PROCEDURE_SEARCH) || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  const [first] = event.target.value.trim() ? searchProcedures(event.target) : [];
  // The Enter that may follow sends the form, which must then have the procedure that has the focus.
  if (first?.type === "radio") first.checked = true;
  first?.focus();
});
// A browser can ask for a missing choice only where it is shown.
document.addEventListener("invalid", ({ target }) => {
  const box = target.closest(".procedure-list")?.querySelector("[type=search]");
  if (!box) return;
  if (box.value) {
    box.value = "";
    searchProcedures(box);
  }
  target.closest("details").open = true;
}, true);

// A link to something folded unfolds it.
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  const fold = target?.closest("details");
  if (!fold) return;
  fold.open = true;
  target.scrollIntoView();
}
unfold(location.hash);
document.addEventListener("click", ({ target }) => target.matches("a[href^='#']") && unfold(target.hash));

document.querySelector("[aria-invalid='true']")?.focus();
