// Offers a table's drafts on return. Until one is restored or all are discarded, nothing can be typed.

import { allDrafts, listAllBut, timeOf, writeDraft } from "./drafts.js";

const offers = document.getElementById("draft-offers");
const table = offers.dataset.name;

/** The name under which this page keeps what is typed in it. */
export const ownName = `${table}#${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
export const draftsOfTable = () => allDrafts().filter(({ name }) => `${name}#`.startsWith(`${table}#`));

const filled = (rows) => JSON.stringify(rows.map((row) => row.map((text) => text.trim())).filter((row) => row.some(Boolean)));
export const areAlike = (some, others) => filled(some) === filled(others);

function offerOf(draft, isOutdated) {
  const offer = offers.querySelector("template").content.firstElementChild.cloneNode(true);
  offer.querySelector("time").textContent = timeOf(draft);
  offer.querySelector("[data-outdated]").hidden = !isOutdated;
  for (const [index, texts] of [draft.headers, ...draft.rows].entries()) {
    const row = offer.querySelector("table").insertRow();
    for (const textContent of texts) row.append(Object.assign(document.createElement(index ? "td" : "th"), { textContent }));
  }
  return offer;
}

/** Resolves to the draft that the person restores, or to null once they have discarded all. The others stay kept. */
export function offerDrafts(drafts, isOutdated = () => false) {
  listAllBut(drafts.map(({ name }) => name));
  return new Promise((resolve) => {
    for (const draft of drafts) {
      const offer = offers.appendChild(offerOf(draft, isOutdated(draft)));
      offer.querySelector("details").open = drafts.length > 1;
      offer.querySelector("[data-restore]")?.addEventListener("click", () => {
        offers.replaceChildren();
        resolve(draft);
      });
      offer.querySelector("[data-question]").addEventListener("click", ({ target }) => {
        if (!confirm(target.dataset.question)) return;
        writeDraft(draft.name, null);
        offer.remove();
        if (!offers.querySelector(".notice")) resolve(null);
      });
    }
    if (!drafts.length) resolve(null);
  });
}

// Readings that can no longer be edited still show their drafts, to be read and discarded.
if (!document.getElementById("grid")) offerDrafts(draftsOfTable());
