"use strict";
const table = document.querySelector("#samples table");
const body = table.tBodies[0];
const rows = Array.from(body.rows);
const headings = Array.from(table.tHead.rows[0].cells);
const collator = new Intl.Collator("en", { numeric: true });

function keyOf(cell) {
  return "key" in cell.dataset ? Number(cell.dataset.key) : cell.textContent;
}

// Empty cells go last in both directions.
function compare(a, b, sign) {
  if (a === "" || b === "") return (a === "") - (b === "");
  return sign * (typeof a === "number" ? a - b : collator.compare(a, b));
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = rows.map((row) => [keyOf(row.cells[heading.cellIndex]), row]);
  keyed.sort((a, b) => compare(a[0], b[0], sign));
  body.replaceChildren();
  keyed.forEach(([, row]) => body.appendChild(row));
}

headings.forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
