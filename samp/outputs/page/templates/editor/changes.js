// The list of changes, and the form that adds one of any kind.
const DRAWING = "Drawing the route, and walking to its stops…";
const chosenKind = () => data.kinds.find(({ kind }) => kind === byId("kind").value);
const isDrawing = () => chosenKind().isDrawn;
const sketch = L.polyline([], { pane: "chosen", color: "#1c2530", weight: 2, dashArray: "3 5", interactive: false }).addTo(map);
let points = [];

function setPoints(places) {
  points = places;
  sketch.setLatLngs(points);
  byId("point-count").textContent = `Click the places that it must pass on the map: ${points.length} so far.`;
}

function choices(type, line) {
  if (type === "departures") return line.departures.map(({ stop, at, name }) => new Option(`${at} ${name}`, JSON.stringify({ stop, at })));
  return line.stops.map((stops, direction) => {
    const group = Object.assign(document.createElement("optgroup"), { label: `Direction ${direction}` });
    group.append(...(type === "end" ? stops.slice(-1) : stops).map(([id, name]) => new Option(name, id)));
    return group;
  });
}

async function showFields() {
  const kind = byId("kind").value;
  const { fields, opensRoute } = chosenKind();
  const lists = ["stop", "end", "departures"];
  const needsLine = fields.some(([, , type]) => lists.includes(type));
  const line = needsLine && await ask("line", { line: Number(byId("route").value) }).catch((error) => say(error.message, true));
  if (kind !== byId("kind").value || (needsLine && !line)) return;
  byId("fields").replaceChildren(...fields.map(([name, label, type, value]) => {
    const input = Object.assign(document.createElement(lists.includes(type) ? "select" : "input"), { name, required: true });
    if (lists.includes(type)) Object.assign(input, { multiple: type === "departures" }).append(...choices(type, line));
    else Object.assign(input, { type, value });
    return element("label", "", `${label} `, input);
  }));
  byId("route-field").hidden = opensRoute;
  byId("points").hidden = !isDrawing();
  byId("map").classList.toggle("placing", isDrawing());
  setPoints([]);
}

async function addChange(event) {
  event.preventDefault();
  const form = new FormData(byId("adding"));
  const { from, to, departures, ...change } = Object.fromEntries(form);
  change.kind = byId("kind").value;
  change.route ??= data.lines.find((line) => line.line === Number(byId("route").value)).key;
  if (from) change.during = `${from}-${to}`;
  if (departures) change.departures = form.getAll("departures").map((departure) => JSON.parse(departure));
  if (isDrawing() && points.length < (chosenKind().opensRoute ? 2 : 1)) return say("Click its places on the map first.", true);
  await edit({ kind: "add", change, points }, isDrawing() ? DRAWING : "");
  if (!byId("message").textContent) setPoints([]);
}

function listChanges() {
  const focused = document.activeElement.closest?.("#changes li")?.dataset.change;
  const items = state.changes.map(({ change, sentence, on }) => {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: on, disabled: state.search.running });
    const switchTo = (to) => edit({ kind: "switch", change, to });
    box.onchange = () => switchTo(box.checked ? "on" : "off");
    const remove = button("Remove", () => switchTo("removed"));
    remove.setAttribute("aria-label", `Remove: ${sentence}`);
    const item = element("li", on ? "" : "off", element("label", "", box, ` ${sentence}`), element("span", "n", on ? "…" : "off"), remove, element("span", "riders hint"));
    item.dataset.change = JSON.stringify(change);
    return item;
  });
  byId("changes").replaceChildren(...items);
  items.find((item) => item.dataset.change === focused)?.querySelector("input").focus();
}

function showEarnings(earnings) {
  for (const { change, gain, hours, boardings, is_coverage_service: isCoverage } of earnings) {
    const item = [...byId("changes").children].find((listed) => listed.dataset.change === JSON.stringify(change));
    if (!item) continue;
    item.querySelector(".n").textContent = `${percent(gain)}, ${signed(hours, 1)} h`;
    item.querySelector(".riders").textContent = `An estimate: ${boardings} a day${isCoverage ? ", which is coverage service" : ""}.`;
  }
}

byId("kind").append(...data.kinds.map(({ kind, title }) => new Option(title, kind)));
byId("kind").value = "headway";
byId("route").append(...data.lines.filter((line) => !line.express).map((line) => new Option(line.route, line.line)));
for (const id of ["kind", "route"]) byId(id).onchange = showFields;
byId("adding").onsubmit = addChange;
byId("clear-points").onclick = () => setPoints([]);
byId("point-at-community").onclick = () => {
  const community = data.communities[byId("community").value];
  if (community) setPoints([...points, community.at]);
  else say("Choose a community first.", true);
};
map.on("click", (event) => isDrawing() && setPoints([...points, [event.latlng.lat, event.latlng.lng]]));
listeners.push(listChanges);
showFields();
