// Each row's result while it is typed. The server calculates; this only shows its answer.

const AFTER_A_CELL_MS = 100;
const AFTER_A_KEY_MS = 900;

const element = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

export function enableLiveResults(form) {
  const report = document.getElementById("so-far");
  if (!report) return;
  const rows = form.querySelector("tbody").rows;
  const names = new FormData(form).getAll("column");
  let timer, asking;

  /** A cell that was typed with its unit gives way to the number that the server read, once it is left. */
  function showNumber({ row, column, typed, number }) {
    const cell = rows[row]?.querySelectorAll("input")[names.indexOf(column)];
    if (cell?.value.trim() === typed && cell !== document.activeElement) Object.assign(cell, { value: number, title: typed });
  }

  function show({ rows: notes, summary, faults, respelt = [] }) {
    respelt.forEach(showNumber);
    [...rows].forEach((row, index) => {
      const { figure = "", verdict = "", tone = "" } = notes[index] ?? {};
      const cell = row.querySelector(".so-far");
      cell.className = `so-far ${tone}`;
      const note = element("div", "", "");
      note.append(element("span", "", figure), " ", element("b", "", verdict));
      cell.replaceChildren(note);
    });
    form.classList.remove("is-outdated");
    const whole = summary ? [element("p", "notice info", `${report.dataset.whole} ${summary}`)] : [];
    report.replaceChildren(...whole, ...faults.map((text) => element("p", "notice warn", text)));
  }

  async function ask() {
    const { signal } = (asking = new AbortController());
    try {
      const response = await fetch(report.dataset.url, { method: "POST", body: new FormData(form), signal });
      const fault = response.redirected || response.status === 403 ? report.dataset.signedOut : report.dataset.failure;
      show(response.ok && !response.redirected ? await response.json() : { rows: {}, faults: [fault] });
    } catch {
      // A result of earlier readings must not stand beside these.
      if (!signal.aborted) show({ rows: {}, faults: [report.dataset.offline] });
    }
  }

  function askSoon(delay) {
    asking?.abort();
    form.classList.add("is-outdated");
    clearTimeout(timer);
    timer = setTimeout(ask, delay);
  }

  form.addEventListener("input", ({ target }) => {
    if (target === form) askSoon(AFTER_A_CELL_MS);
    else if (target.name === "cell") askSoon(AFTER_A_KEY_MS);
  });
  form.addEventListener("change", () => askSoon(AFTER_A_CELL_MS));
  addEventListener("online", () => askSoon(AFTER_A_CELL_MS));
  if ([...rows].some((row) => [...row.querySelectorAll("input")].filter((cell) => cell.value).length > 1)) ask();
}
