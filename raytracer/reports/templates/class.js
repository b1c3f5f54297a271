// Sorts and filters a class's table. The filters are kept in the address, so a tally is a plain link.
// It follows history.js in one module.
const form = document.querySelector(".filters");
const table = document.querySelector(".class");
const fields = [...form.querySelectorAll("[name]")];
const rows = [...table.tBodies]; // in the natural order of their names

function passes(row, field) {
  if (field.type === "search") return row.querySelector("summary").textContent.toLowerCase().includes(field.value.toLowerCase());
  if (field.type === "number") return parseFloat(row.dataset[field.name]) >= field.valueAsNumber;
  return field.selectedOptions[0].dataset.rows.split(" ").includes(row.dataset.picture);
}

function filter() {
  const used = fields.filter((field) => field.value);
  for (const row of rows) row.hidden = !used.every((field) => passes(row, field));
  document.querySelector("output").value = `Showing ${rows.filter((row) => !row.hidden).length} of ${rows.length}.`;
  return used;
}

function followAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  for (const field of fields) {
    field.value = wanted.get(field.name) ?? "";
    if (field.selectedIndex < 0) field.value = ""; // the address is of another report
  }
  if (filter().length) form.previousElementSibling.scrollIntoView();
}

function updateAddress() {
  history.replaceState(kept, "", `#${new URLSearchParams(filter().map((field) => [field.name, field.value]))}`);
}

// Empty cells come last in either direction, and ties go by name.
function sort(column, descends) {
  const heading = table.querySelector(`th:has([value="${column}"])`);
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
  const order = (a, b) => (a && b ? (descends ? -1 : 1) * (isNaN(a - b) ? a.localeCompare(b) : a - b) : !a - !b);
  table.append(...[...rows].sort((a, b) => order(a.dataset[column], b.dataset[column])));
}

// Shares start with the largest.
function chooseOrder(heading) {
  const before = heading.getAttribute("aria-sort");
  keep("order", [heading.firstElementChild.value, before ? before === "ascending" : heading.matches(".share")]);
  sort(...kept.order);
}

for (const heading of table.tHead.querySelectorAll("th")) heading.onclick = () => chooseOrder(heading);
if (kept.order) sort(...kept.order);
form.oninput = updateAddress;
form.onsubmit = (event) => event.preventDefault();
form.onreset = () => {
  for (const field of fields) field.value = ""; // the browser does so only after this event
  updateAddress();
};
addEventListener("hashchange", followAddress);
followAddress();
