const body = document.querySelector("#models tbody");
const rows = [...body.rows];
const filter = document.getElementById("filter");
const counts = [...document.querySelectorAll("#counts button")];
const headings = [...document.querySelectorAll("#models th")];
const collator = new Intl.Collator(undefined, { numeric: true });

function show() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const pressed = counts.filter((button) => button.getAttribute("aria-pressed") === "true");
  for (const row of rows) {
    const text = row.textContent.toLowerCase();
    const fits = pressed.every((button) => row.dataset[button.dataset.column] === button.textContent);
    row.hidden = !(fits && words.every((word) => text.includes(word)));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} shown`;
}

function toggle(chosen) {
  const wasPressed = chosen.getAttribute("aria-pressed") === "true";
  for (const button of counts.filter((each) => each.dataset.column === chosen.dataset.column)) {
    button.setAttribute("aria-pressed", button === chosen && !wasPressed);
  }
  show();
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((each) => each.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const key = (row) => row.cells[heading.cellIndex].textContent;
  // Empty cells go last either way.
  rows.sort((a, b) => !key(a) - !key(b) || sign * collator.compare(key(a), key(b)));
  rows.forEach((row) => body.append(row));
}

filter.addEventListener("input", show);
counts.forEach((button) => button.addEventListener("click", () => toggle(button)));
headings.forEach((heading) => heading.addEventListener("click", () => sort(heading)));
show();
