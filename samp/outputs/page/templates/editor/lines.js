// The table of lines by period. It is built once, so that an edit never moves the focus.
const periodNames = JSON.parse(byId("period-names").textContent);
const headwayText = (minutes) => (minutes ? String(Math.round(10 * minutes) / 10) : "");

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
  const lock = Object.assign(document.createElement("input"), { type: "checkbox" });
  lock.setAttribute("aria-label", `Lock route ${line.route}`);
  lock.addEventListener("change", () => edit({ kind: "lock", line: line.line, locked: lock.checked }));
  const cells = periodNames.map((_, period) => headwayCell(line, period));
  const row = element("tr", "", element("td", "", line.route), element("td", "", lock), ...cells.map(({ cell }) => cell));
  row.title = line.fixed ? `${line.name}. Fixed by ${line.fixed}.` : line.name;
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
  for (const { line, lock, cells } of rows) {
    lock.checked = Boolean(line.fixed) || state.locked.includes(line.line);
    lock.disabled = Boolean(line.fixed) || state.search.running;
    cells.forEach(({ cell, input, note }, period) => {
      if (!input) return;
      const changed = changes.get(`${line.line} ${period}`);
      const [today, now] = [line.today[period], changed ? changed.headway : line.today[period]].map(headwayText);
      if (!input.dataset.typing) input.value = now;
      input.disabled = lock.checked || state.search.running;
      cell.className = changed ? "changed" : "";
      note.textContent = [...(today && today !== now ? [`was ${today}`] : []), ...(changed?.remarks ?? [])].join("; ");
    });
  }
  filterLines();
}

["find", "show-express", "only-changed"].forEach((id) => byId(id).addEventListener("input", filterLines));
listeners.push(fillLines);
