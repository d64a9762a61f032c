// Pasted cells go to the server's one reader of tables, so that they are read as a file would be.

const notices = document.getElementById("paste-notices");
const question = document.getElementById("paste-question");

function say(texts, tone) {
  notices.replaceChildren(
    ...texts.map((text) => Object.assign(document.createElement("p"), { className: `notice ${tone}`, textContent: text })),
  );
}

function askForMark(text) {
  question.querySelector("pre").textContent = text.split("\n").slice(0, 4).join("\n");
  question.returnValue = "";
  question.showModal();
  return new Promise((resolve) => question.addEventListener("close", () => resolve(question.returnValue), { once: true }));
}

async function read(form, text, start, mark) {
  const body = new FormData(form);
  body.delete("cell");
  Object.entries({ text, start, decimal_mark: mark }).forEach(([name, value]) => body.set(name, value));
  try {
    return await (await fetch(form.dataset.pasteUrl, { method: "POST", body })).json();
  } catch (error) {
    return { fault: error instanceof TypeError ? notices.dataset.offline : notices.dataset.failure };
  }
}

export function enablePaste(form, fill) {
  form.querySelector("tbody").addEventListener("paste", async (event) => {
    const cell = event.target;
    const text = event.clipboardData.getData("text/plain");
    const replacesNumber = cell.matches(".num") && cell.selectionEnd - cell.selectionStart === cell.value.length;
    if (!replacesNumber && !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    const start = cell.parentElement.cellIndex - 1;
    let answer = await read(form, text, start, "");
    if (answer.ask) {
      const mark = await askForMark(text);
      if (!mark) return;
      answer = await read(form, text, start, mark);
    }
    if (answer.fault) return say([answer.fault], "bad");
    say(answer.notices, "warn");
    fill(cell.closest("tr").sectionRowIndex, answer.names, answer.rows);
  });
}
