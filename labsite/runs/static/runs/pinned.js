// A number that a pinned column or the grid's edge cuts off reads as another number, so it is blurred until it is whole.

export function blurCutColumns(form) {
  const frame = form.querySelector(".tall");
  const table = frame.querySelector("table");

  function mark() {
    const headings = [...table.rows[0].cells];
    const pinnedAt = (side) => headings.filter((heading) => getComputedStyle(heading)[side] !== "auto");
    const [onLeft, onRight] = [pinnedAt("left"), pinnedAt("right")];
    const edge = frame.getBoundingClientRect().left + frame.clientLeft;
    const left = Math.max(edge, ...onLeft.map((heading) => heading.getBoundingClientRect().right));
    const right = Math.min(edge + frame.clientWidth, ...onRight.map((heading) => heading.getBoundingClientRect().left));
    headings.forEach((heading, index) => {
      const box = heading.getBoundingClientRect();
      const isCut = heading.matches(".num") && !onLeft.includes(heading) && (box.left < left - 3 || box.right > right + 3);
      if (isCut === heading.classList.contains("is-cut")) return;
      for (const row of table.rows) row.cells[index].classList.toggle("is-cut", isCut);
    });
  }

  frame.addEventListener("scroll", mark, { passive: true });
  const observer = new ResizeObserver(mark);
  observer.observe(frame);
  observer.observe(table);
}
