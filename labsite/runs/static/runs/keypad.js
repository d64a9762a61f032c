// The keys that a phone's numeric keypad lacks, in a bar that stays just above it.

export function enableKeypad(form, next) {
  const bar = document.getElementById("keypad");
  const edits = {
    // Of the exponent, where there is one.
    sign: (text) => text.replace(/^(.*[eE])?([-−+]?)/, (all, start = "", sign) => start + (sign && sign !== "+" ? "" : "-")),
    exponent: (text) => (/^$|[eE]/.test(text) ? text : `${text}e`),
  };

  function place() {
    const { offsetTop, height } = visualViewport;
    bar.style.top = `${offsetTop + height - bar.offsetHeight}px`;
  }

  form.addEventListener("focusin", ({ target }) => {
    bar.hidden = target.inputMode !== "decimal";
    place();
  });
  form.addEventListener("focusout", () => (bar.hidden = true));
  visualViewport.addEventListener("resize", place);
  visualViewport.addEventListener("scroll", place);

  // The cell keeps the focus, and so the keypad stays open.
  bar.addEventListener("mousedown", (event) => event.preventDefault());
  bar.addEventListener("click", ({ target }) => {
    const cell = document.activeElement;
    if (cell.name !== "cell" || !target.dataset.key) return;
    if (target.dataset.key === "next") return next(cell);
    cell.value = edits[target.dataset.key](cell.value);
    cell.setSelectionRange(cell.value.length, cell.value.length);
    cell.dispatchEvent(new Event("input", { bubbles: true }));
  });
}
