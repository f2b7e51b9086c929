// Fits each table to its card, so that no column is out of sight. A table that is too wide wraps
// its cells. If that is not enough, each row becomes a block of labelled figures.

const LAYOUTS = ["roomy", "tight", "stacked"];

function fitTable(frame) {
  const table = frame.querySelector("table");
  for (const layout of LAYOUTS) {
    frame.dataset.layout = layout;
    if (table.offsetWidth <= frame.clientWidth + 1) break;
  }
  if (frame.dataset.layout === "stacked" && table.tHead) labelCells(table);
}

function labelCells(table) {
  const names = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const cell of table.querySelectorAll("td:not([data-name])"))
    cell.dataset.name = names[cell.cellIndex];
  // Every block has the same columns, so that a figure can still be compared from row to row.
  const figures = [...table.querySelectorAll("td + td:not(.words)")];
  const longest = figures.reduce((most, cell) => Math.max(most, cell.textContent.length), 8);
  table.style.setProperty("--cell", `${Math.min(longest, 11)}ch`);
}

function fitTables(root) {
  for (const frame of root.querySelectorAll(".table")) fitTable(frame);
}

fitTables(document);
let fittedWidth = window.innerWidth;
// A phone changes its height as it scrolls, which is no reason to lay out every table again.
window.addEventListener("resize", () => {
  if (window.innerWidth !== fittedWidth) fitTables(document);
  fittedWidth = window.innerWidth;
});
// Rows that were folded away may be wider than the others.
document.addEventListener("toggle", ({ target }) => fitTables(target.parentElement), true);
