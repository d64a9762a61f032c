// The readings grid: moving in the order in which readings are taken, and adding and removing rows.

import { enableChecks, openCheck } from "./checks.js";
import { enableKeypad } from "./keypad.js";
import { enableLiveResults } from "./live.js";
import { enablePaste } from "./paste.js";
import { blurCutColumns } from "./pinned.js";
import { enableSaving } from "./saving.js";

const form = document.getElementById("grid");
const body = form.querySelector("tbody");
const headings = [...form.querySelectorAll("th[data-name]")];
const bySeries = Boolean(form.dataset.bySeries);
const firstNumber = Number(body.rows[0].cells[0].textContent);
const mainButton = form.querySelector(".actions > .primary");
const readOnce = [...form.querySelectorAll("#read-once input")];

const cellsOf = (row) => [...row.querySelectorAll("input")];
const firstEmpty = (cells) => cells.find((cell) => !cell.value);
/** Where Enter leads after the readings and checks: to the temperature if the procedure needs it, or to the button. */
const lastStop = () => firstEmpty([...form.querySelectorAll("[data-needed]")]) ?? mainButton;
const isLabel = (index) => "namesRow" in headings[index].dataset;
// In a series of like items the points are planned, and the last reading leads on to the next item.
const endsAtLastRow = Boolean(form.dataset.endsAtLastRow && cellsOf(body.rows[body.rows.length - 1])[0].value);

/** The cells that hold readings, in the order in which they are taken. */
function takingOrder() {
  const rows = [...body.rows].map(cellsOf);
  const isTaken = (cell, index) => (isLabel(index) ? !cell.value : !("notAsked" in headings[index].dataset));
  if (!bySeries) return rows.flatMap((cells) => cells.filter(isTaken));
  const series = new Set(headings.map((heading) => heading.dataset.series).filter(Boolean));
  return [...series].flatMap((name) => {
    const { runs } = headings.find((heading) => heading.dataset.series === name).dataset;
    // Unloading starts one step below the top, and ends at the last zero.
    const unloading = [...rows.slice(1, -2).reverse(), rows.at(-1)];
    const steps = { up: [...rows].reverse(), loading: rows.slice(0, -1), unloading }[runs] ?? rows;
    const isAsked = (cells, { dataset }) => dataset.series === name && (cells === rows.at(-1) || !("onlyLast" in dataset));
    return steps.flatMap((cells) => cells.filter((cell, index) => isAsked(cells, headings[index])));
  });
}

function goTo(cell) {
  cell?.focus();
  cell?.select();
  // A browser leaves a cell where it is if any part of it shows.
  cell?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function changed() {
  [...body.rows].forEach((row, index) => {
    const number = firstNumber + index;
    row.cells[0].textContent = number;
    cellsOf(row).forEach((cell, column) => {
      cell.setAttribute("aria-label", `${headings[column].dataset.name}, ${body.dataset.rowWord} ${number}`);
    });
  });
  form.dispatchEvent(new Event("input", { bubbles: true }));
}

/** An empty row under `above`, at the same point. */
function addRow(above) {
  const row = above.cloneNode(true);
  cellsOf(row).forEach((cell, index) => {
    if (!(isLabel(index) && (!bySeries || "label" in headings[index].dataset))) cell.value = "";
    cell.removeAttribute("aria-invalid");
    cell.parentElement.classList.remove("bad", "warn");
  });
  row.querySelector(".so-far")?.replaceChildren();
  above.after(row);
  return row;
}

function addRowAndGo(above) {
  const row = addRow(above);
  changed();
  goTo(firstEmpty(cellsOf(row)));
}

function removeRow(row, column = 0) {
  const neighbour = row.nextElementSibling ?? row.previousElementSibling ?? addRow(row);
  row.remove();
  changed();
  goTo(cellsOf(neighbour)[column]);
}

/** Enter passes over filled cells on its way forward, and may add a row at the end. Tab does neither. */
function advance(cell, step, isEnter) {
  const order = takingOrder();
  const row = cell.closest("tr");
  const all = [...body.querySelectorAll("input")];
  if (!order.includes(cell)) {
    // Force steps are typed down their column; a point's label leads into its row.
    const below = step > 0 ? row.nextElementSibling : row.previousElementSibling;
    const beside = isEnter && step > 0 ? firstEmpty(all.slice(all.indexOf(cell) + 1)) : all[all.indexOf(cell) + step];
    goTo((bySeries ? below && cellsOf(below)[cellsOf(row).indexOf(cell)] : beside) ?? firstEmpty(order) ?? order[0]);
    return true;
  }
  const at = order.indexOf(cell);
  const next = isEnter && step > 0 ? firstEmpty(order.slice(at + 1)) : order[at + step];
  const mayGrow = isEnter && !bySeries && !endsAtLastRow && row === body.lastElementChild;
  if (next) goTo(next);
  else if (step < 0) return false;
  else if (mayGrow && cell.value) addRowAndGo(row);
  else (openCheck() ?? lastStop()).focus();
  return true;
}

/** Acts on a key, and says whether it did. */
function handleKey(event, cell) {
  const row = cell.closest("tr");
  const column = cellsOf(row).indexOf(cell);
  const isWhole = cell.selectionStart === 0 && cell.selectionEnd === cell.value.length;
  const vertical = { ArrowUp: row.previousElementSibling, ArrowDown: row.nextElementSibling };
  if (event.ctrlKey || event.metaKey) {
    if (event.key === "Enter") addRowAndGo(row);
    else if (event.key === "Delete") removeRow(row, column);
    else return false;
  } else if (event.key === "Enter" || event.key === "Tab") {
    return advance(cell, event.shiftKey ? -1 : 1, event.key === "Enter") || event.key === "Enter";
  } else if (event.key === "Escape") mainButton.focus();
  else if (event.shiftKey) return false;
  else if (event.key in vertical) goTo(vertical[event.key] && cellsOf(vertical[event.key])[column]);
  else if (event.key === "ArrowLeft" && (isWhole || cell.selectionEnd === 0)) goTo(cellsOf(row)[column - 1]);
  else if (event.key === "ArrowRight" && (isWhole || cell.selectionStart === cell.value.length)) {
    goTo(cellsOf(row)[column + 1]);
  } else return false;
  return true;
}

body.addEventListener("keydown", (event) => {
  if (event.target.matches("input") && handleKey(event, event.target)) event.preventDefault();
});

// Enter leads through the values that are read once and into the table, and does not send the form.
form.addEventListener("keydown", (event) => {
  const at = readOnce.indexOf(event.target);
  if (at < 0 || event.key !== "Enter") return;
  event.preventDefault();
  const next = firstEmpty([...readOnce.slice(at + 1), ...takingOrder()]);
  if (next) goTo(next);
  else (openCheck() ?? lastStop()).focus();
});

document.addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "s") {
    event.preventDefault();
    form.requestSubmit(form.elements.stay);
  }
});

form.addEventListener("click", (event) => {
  if (event.target.matches("[data-remove-row]")) removeRow(event.target.closest("tr"));
  // A new force step goes above the last zero.
  if (event.target.matches("[data-add-row]")) addRowAndGo(body.rows[Math.max(0, body.rows.length - (bySeries ? 2 : 1))]);
});

/** Writes pairs of an offset below `firstRow` and cells, whose columns have these names. */
function fill(firstRow, names, rows) {
  const columns = names.map((name) => headings.findIndex((heading) => heading.dataset.name === name));
  rows.forEach(([offset, texts]) => {
    while (body.rows.length <= firstRow + offset) addRow(body.rows[body.rows.length - 1]);
    const cells = cellsOf(body.rows[firstRow + offset]);
    texts.forEach((text, index) => (cells[columns[index]].value = text));
  });
  changed();
}

function setRows(rows) {
  while (body.rows.length > Math.max(1, rows.length)) body.lastElementChild.remove();
  fill(0, headings.map((heading) => heading.dataset.name), [...rows.entries()]);
}

enableChecks(lastStop);
enablePaste(form, fill);
enableKeypad(form, (cell) => advance(cell, 1, true));
enableLiveResults(form);
blurCutColumns(form);
enableSaving(setRows).then(() => {
  if (!form.querySelector("[aria-invalid='true']")) goTo(firstEmpty([...readOnce, ...takingOrder()]));
});
