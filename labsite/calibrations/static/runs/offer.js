// Offers a table's draft on return. Until it is restored or discarded, nothing can be typed over it.

import { readDraft, writeDraft } from "./drafts.js";

const offer = document.getElementById("draft-offer");
export const draftName = offer.dataset.name;

const filled = (rows) => JSON.stringify(rows.map((row) => row.map((text) => text.trim())).filter((row) => row.some(Boolean)));
export const areAlike = (some, others) => filled(some) === filled(others);

function show(draft) {
  offer.querySelector("time").textContent = new Date(draft.at).toLocaleString("sv").slice(0, 16);
  const table = offer.querySelector("table");
  for (const [index, texts] of [draft.headers, ...draft.rows].entries()) {
    const row = table.insertRow();
    for (const textContent of texts) row.append(Object.assign(document.createElement(index ? "td" : "th"), { textContent }));
  }
  offer.hidden = false;
}

/** Resolves to the draft if the person restores it, and to null if they discard it. */
export function offerDraft(draft, isOutdated) {
  offer.querySelector("[data-outdated]").hidden = !isOutdated;
  show(draft);
  return new Promise((resolve) => {
    offer.addEventListener("click", ({ target }) => {
      if (!target.matches("button")) return;
      const isKept = target.matches("[data-restore]");
      if (!isKept && !confirm(target.dataset.question)) return;
      if (!isKept) writeDraft(draftName, null);
      offer.hidden = true;
      resolve(isKept ? draft : null);
    });
  });
}

// Readings that can no longer be edited still show their draft, to be read and discarded.
if (!document.getElementById("grid") && readDraft(draftName)) offerDraft(readDraft(draftName), false);
