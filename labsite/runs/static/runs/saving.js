// Nothing typed is lost to a closed tab, a lost signal or an ended session.

import { listAllBut, writeDraft } from "./drafts.js";
import { areAlike, draftsOfTable, offerDrafts, ownName } from "./offer.js";

const RETRY_MS = 5000;
const PATIENCE_MS = 10000;

const form = document.getElementById("grid");
const fields = form.elements;
const base = form.querySelector("input[name=base]");
const columns = new FormData(form).getAll("column");
const states = [...document.querySelectorAll("[data-state]")];
const typedRows = () => [...form.querySelector("tbody").rows].map((row) => [...row.querySelectorAll("input")].map((cell) => cell.value));

/** What Save would have sent, while it waits for the connection. Later typing may be half a number. */
let waiting = null;
let isSending = false;

function showState(name, fault = "") {
  for (const each of states) each.hidden = each.dataset.state !== name;
  document.getElementById("refusal").textContent = fault;
}

/** False where the browser cannot keep it. */
function keepDraft(at = Math.max(Date.now(), Number(fields.draft.value) + 1)) {
  fields.draft.value = at;
  const draft = {
    at,
    title: form.dataset.title,
    address: location.pathname + location.search,
    columns,
    headers: [...form.querySelectorAll("th[data-name]")].map((heading) => heading.dataset.header),
    rows: typedRows(),
    reason: fields.reason?.value ?? "",
    base: base.value,
  };
  const isKept = writeDraft(ownName, draft);
  for (const each of document.querySelectorAll("[data-if-kept]")) each.hidden = (each.dataset.ifKept === "yes") !== isKept;
  return isKept;
}

/** Asks before sending, since a form that meets the sign-in page or no server is gone from the screen. */
async function connection() {
  try {
    const response = await fetch(form.dataset.sessionUrl, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.redirected) return "signed-out";
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    // Signing in again, in another tab, changed the token.
    fields.csrfmiddlewaretoken.value = page.querySelector("[name=csrfmiddlewaretoken]").value;
    return response.ok ? "" : "offline";
  } catch {
    return "offline";
  }
}

async function sendWaiting() {
  if (!waiting || isSending) return;
  isSending = true;
  const body = waiting;
  try {
    const obstacle = await connection();
    if (obstacle) return showState(obstacle);
    body.set("csrfmiddlewaretoken", fields.csrfmiddlewaretoken.value);
    body.set("later", "yes");
    // A repeated form is answered with a page. This needs its JSON, and a table that is saved again stays as it is.
    body.delete("form_key");
    const answer = await (await fetch(location.href, { method: "POST", body, signal: AbortSignal.timeout(6 * PATIENCE_MS) })).json();
    waiting = null;
    if (answer.fault) return showState("refused", answer.fault);
    base.value = answer.base;
    if (body.get("draft") !== fields.draft.value) {
      keepDraft();
      return showState("partly-saved");
    }
    writeDraft(ownName, null);
    form.dispatchEvent(new Event("saved", { bubbles: true }));
    showState("saved");
  } catch {
    showState("offline");
  } finally {
    isSending = false;
  }
}

let isConfirmed = false;
let sending = Promise.resolve();
const retry = () => isSending || (sending = sendWaiting());

async function submitWhenConnected(event) {
  if (isConfirmed) return;
  event.preventDefault();
  await sending;
  isSending = true;
  const obstacle = await connection();
  isSending = false;
  waiting = null;
  // With its time unchanged, the server knows a second click for the same form.
  keepDraft(Number(fields.draft.value) || Date.now());
  showState(obstacle);
  if (obstacle) {
    waiting = new FormData(form, event.submitter);
    return states.find((each) => !each.hidden).scrollIntoView({ block: "nearest" });
  }
  isConfirmed = true;
  form.requestSubmit(event.submitter);
  isConfirmed = false;
}

const rowsOf = (draft) => draft.rows.map((row) => columns.map((name) => row[draft.columns.indexOf(name)] ?? ""));
const isShown = (draft) => draft.columns.every((name) => columns.includes(name)) && areAlike(rowsOf(draft), typedRows());

/** The grid shows this draft, so it goes on as this page's own. */
function takeOver(draft) {
  if (keepDraft()) writeDraft(draft.name, null);
}

async function resume(setRows) {
  // After a refusal the grid shows what was typed, and otherwise what is saved.
  const isRefused = form.dataset.guard === "unsaved";
  const others = draftsOfTable().filter((draft) => !isShown(draft));
  for (const draft of draftsOfTable().filter(isShown)) {
    if (isRefused) takeOver(draft);
    else writeDraft(draft.name, null);
  }
  if (!isRefused && others.length) {
    form.inert = true;
    const draft = await offerDrafts(others, (each) => each.base !== base.value);
    form.inert = false;
    if (draft) restore(draft, setRows);
  }
  listAllBut([ownName]);
}

/** It is only shown. The person saves it once they have seen it. */
function restore(draft, setRows) {
  // If the table has changed since, the server refuses until the person has compared the two.
  base.value = draft.base;
  if (fields.reason) fields.reason.value = draft.reason;
  setRows(rowsOf(draft));
  takeOver(draft);
  showState("restored");
}

/** `setRows` puts rows of texts in the place of the grid's. Resolves once typing may begin. */
export function enableSaving(setRows) {
  form.addEventListener("input", () => {
    keepDraft();
    if (states.some((each) => each.dataset.state === "saved" && !each.hidden)) showState("");
  });
  form.addEventListener("submit", submitWhenConnected);
  addEventListener("online", retry);
  setInterval(retry, RETRY_MS);
  return resume(setRows);
}
