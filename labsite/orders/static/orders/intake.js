// The rows of an order: known instruments fill themselves in, and a spreadsheet's cells can be pasted.

const form = document.querySelector("#intake");
const body = form.querySelector("#rows");
const offered = form.querySelector("#known-instruments");
const filledIn = new WeakMap();
let instruments = [];

// What the person typed is never overwritten: only what is empty, or was put there by this script.
function suggest(field, value) {
  if (field.value !== (filledIn.get(field) ?? "")) return;
  field.value = value;
  filledIn.set(field, value);
}

async function loadCustomer(isChosenNow) {
  const customer = form.elements.customer.value;
  const address = `${form.dataset.known}?${new URLSearchParams({ customer })}`;
  const known = customer && (await fetch(address).then((answer) => answer.json()).catch(() => null));
  if (form.elements.customer.value !== customer) return;
  instruments = known?.instruments ?? [];
  offered.replaceChildren(...instruments.map((each) => new Option(each.name, each.serial_number || each.asset_number)));
  for (const row of body.querySelectorAll("[data-row]")) recognise(row);
  if (!isChosenNow || !form.elements.language) return;
  for (const name of ["contact_name", "contact_email", "contact_phone", "language"]) {
    suggest(form.elements[name], known?.details?.[name] ?? (name === "language" ? usualLanguage : ""));
  }
}

function recognise(row) {
  const cell = (name) => row.querySelector(`[name$="-${name}"]`);
  const serial = cell("serial_number").value.trim().toLowerCase();
  const asset = cell("asset_number").value.trim().toLowerCase();
  const matches = instruments.filter((each) =>
    serial ? (each.serial_number || each.asset_number).toLowerCase() === serial : asset && each.asset_number.toLowerCase() === asset,
  );
  for (const name of ["name", "maker", "model"]) suggest(cell(name), matches.length === 1 ? matches[0][name] : "");
}

function rowAfter(row) {
  const rows = [...body.querySelectorAll("[data-row]")];
  if (row !== rows.at(-1)) return rows[rows.indexOf(row) + 1];
  body.insertAdjacentHTML("beforeend", form.querySelector("#new-row").innerHTML.replaceAll("__prefix__", rows.length));
  form.elements["row-TOTAL_FORMS"].value = body.lastElementChild.cells[0].textContent = rows.length + 1;
  return body.lastElementChild;
}

const inputsOf = (row) => [...row.querySelectorAll("input")];

body.addEventListener("input", ({ target }) => {
  const row = target.closest("[data-row]");
  if (/-(serial|asset)_number$/.test(target.name)) recognise(row);
  rowAfter(row);
});

// Enter goes down a row, and so does a barcode scanner.
body.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  inputsOf(rowAfter(event.target.closest("[data-row]")))[0].focus();
});

body.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  let row = event.target.closest("[data-row]");
  const first = inputsOf(row).indexOf(event.target);
  for (const line of text.split(/\r?\n/)) {
    const [cells, inputs] = [line.split("\t"), inputsOf(row).slice(first)];
    // Cells beyond the last column join it, so that none is lost unseen.
    if (cells.length > inputs.length) cells.push(cells.splice(inputs.length - 1).join(" "));
    cells.forEach((cell, index) => (inputs[index].value = cell.trim()));
    recognise(row);
    row = rowAfter(row);
  }
  event.target.dispatchEvent(new Event("input", { bubbles: true }));
});

const kinds = form.querySelector("#kinds");

kinds.querySelector("[data-add-kind]").addEventListener("click", ({ target }) => {
  const number = form.elements["kind-TOTAL_FORMS"].value++;
  target.insertAdjacentHTML("beforebegin", form.querySelector("#new-kind").innerHTML.replaceAll("__prefix__", number));
  target.previousElementSibling.querySelector("input").focus();
});

// The first choice of specification says which one that is.
kinds.addEventListener("change", async ({ target }) => {
  if (!/-(maker|model)$/.test(target.name)) return;
  const field = (name) => target.closest("[data-kind]").querySelector(`[name$="-${name}"]`);
  const asked = { customer: form.elements.customer.value, maker: field("maker").value, model: field("model").value };
  const found = await fetch(`${form.dataset.known}?${new URLSearchParams(asked)}`).then((answer) => answer.json()).catch(() => null);
  const isCurrent = asked.maker === field("maker").value && asked.model === field("model").value;
  if (found && isCurrent && asked.model) field("specification").options[0].text = found.specification || kinds.dataset.none;
});

const usualLanguage = form.elements.language?.value;
if (usualLanguage) filledIn.set(form.elements.language, usualLanguage);
form.elements.customer.addEventListener("change", () => loadCustomer(true));
loadCustomer(form.dataset.guard !== "unsaved");
