// A person's unsaved readings, kept in this browser. Every page lists them.
// A draft's name is its table's, then "#" and a word of the page that wrote it. So no tab writes over another's.

const list = document.getElementById("drafts");
const prefix = `draft/${list.dataset.owner}/`;

/** The names of the drafts that this page shows in its own way, and so leaves out of the list. */
const unlisted = new Set();

function readDraft(name) {
  try {
    return JSON.parse(localStorage.getItem(prefix + name));
  } catch {
    return null;
  }
}

/** Without a draft, drops the one of that name. False where the browser's storage is full or switched off. */
export function writeDraft(name, draft) {
  try {
    if (draft) localStorage.setItem(prefix + name, JSON.stringify(draft));
    else localStorage.removeItem(prefix + name);
    return true;
  } catch {
    return false;
  }
}

function names() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
  } catch {
    return [];
  }
}

/** Each with its name, the latest first. */
export function allDrafts() {
  const drafts = names().map((name) => ({ ...readDraft(name), name }));
  return drafts.filter((draft) => draft.rows).sort((one, other) => other.at - one.at);
}

export const timeOf = (draft) => new Date(draft.at).toLocaleString("sv").slice(0, 16);

function showList() {
  const items = allDrafts().filter(({ name }) => !unlisted.has(name)).map((draft) => {
    const item = document.createElement("li");
    item.append(Object.assign(document.createElement("a"), { href: draft.address, textContent: draft.title }), ` ${timeOf(draft)}`);
    return item;
  });
  list.querySelector("ul").replaceChildren(...items);
  list.hidden = !items.length;
}

export function listAllBut(shownNames) {
  unlisted.clear();
  for (const name of shownNames) unlisted.add(name);
  showList();
}

const savedAt = Number(document.cookie.match(/(?:^|; )saved_draft=(\d+)/)?.[1]);
for (const { name, at } of allDrafts()) if (at === savedAt) writeDraft(name, null);
showList();
addEventListener("storage", showList);
