"use strict";
const byId = (id) => document.getElementById(id);
const table = byId("ranking");
const headings = [...table.tHead.rows[0].cells];
const FIELDS = ["search", "verdict", "least"];
const [TARGET, VERDICT, LN_BAYES] = [1, 2, 3];
const step = Number(table.dataset.step);
const collator = new Intl.Collator(undefined, { numeric: true });
const dots = new Map([...document.querySelectorAll("svg a")].map((a) => [a.href.baseVal, a]));

// A number, a text, or null for an empty cell.
const valueOf = (cell) =>
  "sort" in cell.dataset ? Number(cell.dataset.sort) : cell.textContent.trim() || null;
// "Kepler-22 b", "kepler 22b" and "KEPLER_22_B" are the same.
const folded = (text) => text.toLowerCase().replace(/[\s_\p{Pd}]/gu, "");

const entries = [...table.tBodies[0].rows].map((row, place) => {
  const values = [...row.cells].map(valueOf);
  // An error spans the columns of numbers.
  values.splice(-1, 0, ...Array(headings.length - values.length).fill(null));
  const verdict = [row.className, row.cells[VERDICT].textContent];
  const texts = [values[TARGET], row.dataset.star, ...verdict, values.at(-1)];
  const dot = dots.get(row.querySelector("a").getAttribute("href"));
  return { row, place, values, dot, words: texts.map((text) => folded(text ?? "")).join(" ") };
});
let [limit, sorted, descending] = [step, headings[0], false];

// The whole search as one phrase if any target has that, and otherwise each of its words.
function searchTerms() {
  const search = byId("search").value;
  const phrase = folded(search);
  const isFound = entries.some(({ words }) => words.includes(phrase));
  return isFound ? [phrase] : search.split(/\s+/).map(folded);
}

function show() {
  const [terms, verdict, least] = [searchTerms(), byId("verdict").value, byId("least").valueAsNumber];
  let matches = 0;
  for (const { row, values, words, dot } of entries) {
    const match =
      terms.every((term) => words.includes(term)) &&
      (!verdict || row.className === verdict) &&
      (Number.isNaN(least) || (values[LN_BAYES] ?? -Infinity) >= least);
    matches += match;
    row.hidden = !match || matches > limit;
    dot?.classList.toggle("dim", !match);
  }
  const first = matches > limit ? `; the first ${limit} are shown` : "";
  byId("count").textContent = `${matches} of ${entries.length} targets${first}`;
  byId("more").hidden = matches <= limit;
}

function sortAndShow() {
  const column = headings.indexOf(sorted);
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  sorted.setAttribute("aria-sort", descending ? "descending" : "ascending");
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

function writeAddress() {
  const state = new URLSearchParams(FIELDS.map((id) => [id, byId(id).value]).filter(([, v]) => v));
  if (sorted !== headings[0] || descending) {
    state.set("sort", (descending ? "-" : "") + sorted.dataset.name);
  }
  if (limit > step) state.set("rows", limit);
  const address = new URL(location);
  address.search = state;
  history.replaceState(null, "", address);
}

function readAddress() {
  const state = new URLSearchParams(location.search);
  for (const id of FIELDS) byId(id).value = state.get(id) ?? "";
  byId("verdict").selectedIndex = Math.max(byId("verdict").selectedIndex, 0);
  const sort = state.get("sort") ?? "";
  sorted = headings.find((one) => one.dataset.name === sort.replace(/^-/, "")) ?? headings[0];
  descending = sort.startsWith("-");
  limit = Math.max(step, Number(state.get("rows")) || 0);
  sortAndShow();
}

for (const heading of headings) {
  heading.addEventListener("click", () => {
    descending = heading === sorted ? !descending : heading.dataset.first === "descending";
    sorted = heading;
    sortAndShow();
    writeAddress();
  });
}
byId("filters").addEventListener("input", () => {
  show();
  writeAddress();
});
byId("more").addEventListener("click", () => {
  limit *= 3;
  show();
  writeAddress();
});
// A target's page is given the state, for its link back. Thousands of links are set only when used.
for (const type of ["click", "auxclick", "contextmenu"]) {
  addEventListener(type, ({ target }) => {
    const link = target.closest('a[href^="targets/"]');
    link?.setAttribute("href", link.getAttribute("href").split("?")[0] + location.search);
  });
}
addEventListener("popstate", readAddress);
readAddress();
