// htmx posts the whole form at each change, and the server answers with the whole form. An answer is
// used only if nothing was typed since its request; otherwise a later request is already on its way.

import { patch } from "./patch.js";

const form = document.getElementById("editor");
const unanswered = document.getElementById("unanswered");
let edits = 0;
let editsSent = 0;
let lastButton = null;

function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

function goTo(id) {
  const element = id && document.getElementById(id);
  if (!element) return;
  reveal(element);
  element.focus();
}

// An action waits in the form until an answer is used, so that typing cannot make it get lost.
function act(button) {
  const actions = document.getElementById("actions");
  actions.value += ` ${button.dataset.action}`;
  lastButton = button;
  button.focus();
  actions.dispatchEvent(new CustomEvent("input", { bubbles: true }));
}

function show(fresh) {
  const focused = document.activeElement;
  const wrongBefore = new Set(form.querySelectorAll("[aria-invalid]"));
  patch(document.getElementById("workbench"), fresh);
  for (const field of form.querySelectorAll("[aria-invalid]")) if (!wrongBefore.has(field)) reveal(field);
  form.classList.remove("stale");
  if (!form.querySelector(".fault")) document.getElementById("unfinished")?.remove();
  // An action leads on to its new field, unless the user has gone elsewhere meanwhile.
  if (focused === lastButton) goTo(fresh.dataset.focus);
  else if (!focused.isConnected) goTo(focused.id);
}

// Signing in again in another tab changes the token.
function renewToken() {
  const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
  if (token) form.elements.csrfmiddlewaretoken.value = token;
}

form.addEventListener("submit", renewToken);

form.addEventListener("input", () => {
  renewToken();
  edits += 1;
  form.classList.add("stale");
});

form.addEventListener("htmx:beforeRequest", () => {
  editsSent = edits;
});

form.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (editsSent !== edits) return;
  const fresh = new DOMParser().parseFromString(detail.xhr.responseText, "text/html").getElementById("workbench");
  unanswered.hidden = Boolean(fresh);
  if (fresh) show(fresh);
});

form.addEventListener("click", (event) => {
  const button = event.target.closest("[data-action]");
  const link = event.target.closest("[data-go]");
  if (button) act(button);
  if (link) {
    event.preventDefault();
    goTo(link.hash.slice(1));
  }
});

// Enter must not save a version by the way.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  event.target.closest("#other-input")?.querySelector("[data-action]").click();
});

goTo(document.getElementById("workbench").dataset.focus);
