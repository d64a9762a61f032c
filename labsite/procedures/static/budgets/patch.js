// Makes part of the page equal to a fresh copy of it, while its elements stay: with them stay the
// focus, the caret, the undo history and what is folded.

const CONTROLS = "input[id], select[id], textarea[id]";

export function patch(live, fresh) {
  const states = [...fresh.querySelectorAll(CONTROLS)].map(({ id, value, checked }) => ({ id, value, checked }));
  patchNode(live, fresh);
  for (const { id, value, checked } of states) {
    const control = document.getElementById(id);
    if (control.value !== value) control.value = value;
    if (control.checked !== checked) control.checked = checked;
  }
}

function patchNode(live, fresh) {
  if (live.isEqualNode(fresh)) return;
  if (live.nodeType !== Node.ELEMENT_NODE) {
    live.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of new Set([...live.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === live.getAttribute(name)) continue;
    if (value === null) live.removeAttribute(name);
    else live.setAttribute(name, value);
  }
  if (live.nodeName !== "TEXTAREA") patchChildren(live, fresh);
}

function patchChildren(live, fresh) {
  const spare = new Map();
  for (const child of [...live.childNodes].reverse()) {
    const key = keyOf(child);
    if (!spare.has(key)) spare.set(key, []);
    spare.get(key).push(child);
  }
  const pairs = [...fresh.childNodes].map((child) => [spare.get(keyOf(child))?.pop(), child]);
  for (const left of spare.values()) left.forEach((child) => child.remove());

  // Moving a node would take the focus from inside it, so the others move around that one.
  let next = live.firstChild;
  for (const [kept, child] of pairs) {
    if (kept) patchNode(kept, child);
    if (kept && (kept === next || kept.contains(document.activeElement))) next = kept.nextSibling;
    else live.insertBefore(kept ?? child, next);
  }
}

function keyOf(node) {
  return `${node.nodeName} ${node.id || node.classList?.[0] || ""}`;
}
