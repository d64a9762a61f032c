// A person's unsaved readings, kept in this browser. Every page lists them.

const list = document.getElementById("drafts");
const prefix = `draft/${list.dataset.owner}/`;

export function readDraft(name) {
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

const savedAt = Number(document.cookie.match(/(?:^|; )saved_draft=(\d+)/)?.[1]);
const ownName = document.getElementById("draft-offer")?.dataset.name;
for (const name of names()) {
  const draft = readDraft(name);
  if (!draft || draft.at === savedAt) writeDraft(name, null);
  else if (name !== ownName) {
    const item = list.querySelector("ul").appendChild(document.createElement("li"));
    item.append(Object.assign(document.createElement("a"), { href: draft.address, textContent: draft.title }));
    list.hidden = false;
  }
}
