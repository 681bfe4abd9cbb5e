// The table of lines by period. It is built once, so that an edit never moves the focus.
const periodNames = JSON.parse(byId("period-names").textContent);

const setLock = (line, locked) => edit({ kind: "lock", line, locked });

// A line that stays for another reason than its own lock has a box that cannot be cleared.
function showLock(box, line) {
  box.checked = line in state.unchangeable;
  box.disabled = state.search.running || (box.checked && !state.locked.includes(line));
}

function headwayCell(line, period) {
  if (line.today[period] === null) return { cell: element("td", "") };
  const input = Object.assign(document.createElement("input"), { type: "text", inputMode: "decimal" });
  const note = element("div", "remark");
  const change = (values) => edit({ kind: "service", line: line.line, periods: [period], ...values });
  input.setAttribute("aria-label", `Route ${line.route}, ${periodNames[period]}: minutes between trips`);
  input.addEventListener("input", () => (input.dataset.typing = "yes"));
  // Not on "change": typing the number that is shown still asks for that headway all through the period.
  const commit = () => {
    if (!input.dataset.typing) return;
    delete input.dataset.typing;
    const text = input.value.trim().replace(",", ".");
    if (text && !(Number(text) >= 1 && Number(text) <= 1440)) {
      fillLines();
      say("A headway is a number of minutes from 1 to 1440.", true);
    } else change(text ? { headway_min: Number(text) } : {});
  };
  input.addEventListener("blur", commit);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") commit();
    if (event.key === "Delete" && !input.value) change({});
    const more = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!more) return;
    event.preventDefault();
    delete input.dataset.typing;
    change({ more_trips: more });
  });
  input.addEventListener("focus", () => chosen.setLatLngs(line.path));
  return { cell: element("td", "", input, note), input, note };
}

const rows = data.lines.map((line) => {
  const lock = checkbox(`Lock route ${line.route}`, { onchange: () => setLock(line.line, lock.checked) });
  const cells = periodNames.map((_, period) => headwayCell(line, period));
  const row = element("tr", "", element("td", "", line.route), element("td", "", lock), ...cells.map(({ cell }) => cell));
  byId("lines").tBodies[0].append(row);
  return { line, row, lock, cells };
});

function filterLines() {
  const wanted = byId("find").value.trim().toLowerCase();
  for (const { line, row } of rows) {
    const changed = line.line in state.hours;
    const offered = byId("only-changed").checked ? changed : changed || !line.express || byId("show-express").checked;
    row.hidden = !offered || !`${line.route} ${line.name}`.toLowerCase().includes(wanted);
  }
}

function fillLines() {
  const changes = new Map(state.cells.map((cell) => [`${cell.line} ${cell.period}`, cell]));
  for (const { line, row, lock, cells } of rows) {
    showLock(lock, line.line);
    row.title = [line.name, state.unchangeable[line.line]].filter(Boolean).join(". ");
    cells.forEach(({ cell, input, note }, period) => {
      if (!input) return;
      const today = line.today[period];
      const changed = changes.get(`${line.line} ${period}`);
      const now = changed ?? today;
      if (!input.dataset.typing) input.value = now.headway || "";
      input.disabled = lock.checked || state.search.running;
      cell.className = changed ? "changed" : "";
      const was = today.words && today.words !== now.words ? `was ${today.words}` : "";
      note.textContent = [now.headway ? "" : now.words, was, ...(now.remarks ?? [])].filter(Boolean).join("; ");
    });
  }
  filterLines();
}

["find", "show-express", "only-changed"].forEach((id) => byId(id).addEventListener("input", filterLines));
listeners.push(fillLines);
