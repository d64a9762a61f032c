// Each row's result while it is typed. The server calculates; this only shows its answer.

const AFTER_A_CELL_MS = 100;
const AFTER_A_KEY_MS = 900;

const element = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

export function enableLiveResults(form) {
  const report = document.getElementById("so-far");
  if (!report) return;
  const rows = form.querySelector("tbody").rows;
  let timer, asking;

  function show({ rows: notes, summary, faults }) {
    [...rows].forEach((row, index) => {
      const { figure = "", verdict = "", tone = "" } = notes[index] ?? {};
      const cell = row.querySelector(".so-far");
      cell.className = `so-far ${tone}`;
      cell.replaceChildren(element("span", "", figure), " ", element("b", "", verdict));
    });
    if (Object.keys(notes).length) form.classList.add("has-results");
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

  form.addEventListener("input", ({ target }) => target.name === "reason" || askSoon(target === form ? AFTER_A_CELL_MS : AFTER_A_KEY_MS));
  form.addEventListener("change", () => askSoon(AFTER_A_CELL_MS));
  addEventListener("online", () => askSoon(AFTER_A_CELL_MS));
  if ([...rows].some((row) => [...row.querySelectorAll("input")].filter((cell) => cell.value).length > 1)) ask();
}
