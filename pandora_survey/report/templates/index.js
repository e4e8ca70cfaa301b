"use strict";
const byId = (id) => document.getElementById(id);
const table = byId("ranking");
const headings = [...table.tHead.rows[0].cells];
const step = Number(table.dataset.step);
const [RANK, TARGET, LN_BAYES] = [0, 1, 3];
const collator = new Intl.Collator(undefined, { numeric: true });
const dots = new Map(
  [...document.querySelectorAll("#chart a")].map((dot) => [Number(dot.dataset.rank), dot]),
);

// A number, a text, or null for an empty cell.
const valueOf = (cell) =>
  "sort" in cell.dataset ? Number(cell.dataset.sort) : cell.textContent.trim() || null;

const entries = [...table.tBodies[0].rows].map((row, place) => {
  const values = [...row.cells].map(valueOf);
  // An error spans the columns of numbers.
  values.splice(-1, 0, ...Array(headings.length - values.length).fill(null));
  const words = `${values[TARGET]} ${values.at(-1) ?? ""}`.toLowerCase();
  return { row, place, values, words };
});
let limit = step;

function show() {
  const search = byId("search").value.trim().toLowerCase();
  const outcome = byId("outcome").value;
  const least = byId("least").valueAsNumber;
  let matches = 0;
  for (const { row, values, words } of entries) {
    const match =
      words.includes(search) &&
      (!outcome || row.className === outcome) &&
      (Number.isNaN(least) || (values[LN_BAYES] ?? -Infinity) >= least);
    matches += match;
    row.hidden = !match || matches > limit;
    dots.get(values[RANK])?.classList.toggle("dim", !match);
  }
  const first = matches > limit ? `; the first ${limit} are shown` : "";
  byId("count").textContent = `${matches} of ${entries.length} targets${first}`;
  byId("more").hidden = matches <= limit;
}

function sortBy(column) {
  const heading = headings[column];
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : heading.dataset.first === "descending";
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  entries.sort((one, other) => {
    const [a, b] = [one.values[column], other.values[column]];
    // Empty cells come last in either direction.
    if (a === null || b === null) return (a === null) - (b === null) || one.place - other.place;
    const order = typeof a === "number" ? a - b : collator.compare(a, b);
    return (descending ? -order : order) || one.place - other.place;
  });
  const body = document.createElement("tbody");
  const old = table.tBodies[0];
  old.replaceChildren();
  entries.forEach((entry) => body.append(entry.row));
  show();
  old.replaceWith(body);
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
for (const type of ["input", "change"]) byId("filters").addEventListener(type, show);
byId("more").addEventListener("click", () => {
  limit *= 3;
  show();
});
// Going back restores the filters' fields without telling them.
addEventListener("pageshow", () => setTimeout(show));
show();
