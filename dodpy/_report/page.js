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

// The plots. Samples go by their rows in the result's table.
const data = JSON.parse(document.getElementById("data").textContent);
const marks = Array.from(document.querySelectorAll("[data-row]"));
const menu = document.querySelector("#colouring select");
const tip = document.getElementById("tip");

menu?.addEventListener("change", () => {
  const { colours } = data.columns[menu.selectedIndex];
  marks.forEach((mark) => (mark.querySelector("[style]").style.fill = colours[mark.dataset.row]));
  document.querySelectorAll(".legend").forEach((legend, k) => (legend.hidden = k !== menu.selectedIndex));
});

// The samples under the pointer, and the lines that describe them.
function pointedAt({ target, clientX, clientY }) {
  const describe = (row, column) =>
    [[row], [`${data.names[row]} (${data.verdicts[row]})`, `${column.name}: ${column.texts[row]}`]];
  const mark = target.closest("[data-row], #cells, #tracks");
  if (!mark) return [[], []];
  if (mark.dataset.row) return describe(Number(mark.dataset.row), data.columns[menu.selectedIndex]);
  const box = mark.getBoundingClientRect();
  const cell = (share, n) => Math.max(0, Math.min(n - 1, Math.floor(share * n)));
  const i = cell((clientX - box.left) / box.width, data.order.length);
  const j = cell((clientY - box.top) / box.height, mark.id === "cells" ? data.order.length : data.tracks);
  if (mark.id === "tracks") return describe(data.order[i], data.columns[j]);
  const rows = [data.order[j], data.order[i]];
  const r = data.thousandths[Math.max(i, j)][Math.min(i, j)] / 1000;
  return [rows, [...rows.map((row) => data.names[row]), `r = ${r.toFixed(3)}`]];
}

function point(event) {
  const [rows, lines] = pointedAt(event);
  marks.forEach((mark) => mark.classList.toggle("pointed", rows.includes(Number(mark.dataset.row))));
  tip.hidden = !rows.length;
  tip.textContent = lines.join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.max(0, event.clientY - tip.offsetHeight - 10)}px`;
}

addEventListener("pointermove", point);
addEventListener("pointerdown", point);
document.querySelectorAll("header a").forEach((link) =>
  link.addEventListener("click", () => (document.querySelector(link.hash).parentNode.open = true)));
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
