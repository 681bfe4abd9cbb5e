// The form that adds a change of any kind, or corrects one of the list.
const DRAWING = "Drawing the route, and walking to its stops…";
const USUAL_KIND = "headway";
const ownLines = data.lines.filter((line) => !line.express);
const linesAsked = new Map(); // by number: the server's answer, as a promise
const formStops = L.layerGroup().addTo(map);
let formLine = null; // that answer, for the chosen route
let typed = {}; // by field: what the planner has typed, which outlasts a change of route or of kind
let corrected = null; // the item of the list that the form has open

const chosenKind = () => data.kinds.find(({ kind }) => kind === byId("kind").value);
const chosenRoute = () => ownLines.find(({ line }) => line === Number(byId("route").value));
const isDrawing = () => chosenKind().isDrawn;
const formValues = () => valuesIn(byId("adding"), chosenKind().fields);

function freeRouteName() {
  const taken = [...ownLines.flatMap(({ key, route }) => [key, route]), ...state.changes.map(({ change }) => change.route)];
  let number = 1;
  while (taken.includes(`N${number}`)) number += 1;
  return `N${number}`;
}

function canHave({ kind, opensRoute }) {
  if (opensRoute || (corrected?.change.kind === kind && corrected.change.route === chosenRoute().key)) return true;
  const express = data.lines.find((line) => line.express && line.key === chosenRoute().key);
  return kind in formLine.openings && !(kind === "express" && express?.line in state.unchangeable);
}

// The form's edit. Of a change that is corrected, what has no field stays as it was.
function formEdit() {
  const { from, to, ...values } = formValues();
  const change = { kind: chosenKind().kind, route: chosenRoute().key, ...values };
  if (from !== undefined) change.during = `${from}-${to}`;
  const old = corrected?.change;
  const isSame = old?.kind === change.kind && (chosenKind().opensRoute || old.route === change.route);
  return { kind: "add", change: { ...(isSame ? old : {}), ...change }, points: isDrawing() ? pointsToSend() : [], corrects: old };
}

function showFormStops() {
  formStops.clearLayers();
  const { fields } = chosenKind();
  const values = formValues();
  const stopFields = fields.filter(([, , type]) => type in STOPS);
  if (!stopFields.length) return;
  chosen.setLatLngs(chosenRoute().path);
  const look = { pane: "places", className: "stop of-route", radius: 3, weight: 1, color: "#1c2530", fillColor: "#f2c200", fillOpacity: 1 };
  formLine.stops.flat().forEach((stop) => named(L.circleMarker(stop.at, look), stop.name).addTo(formStops));
  stopFields.forEach(([name, label], n) => {
    const stop = stopsById.get(values[name]);
    const tooltip = { permanent: true, direction: n ? "bottom" : "top" };
    if (stop) L.circleMarker(stop.at, { ...look, radius: 6 }).bindTooltip(element("span", "", `${label} ${stop.name}`), tooltip).addTo(formStops);
  });
}

function fillFields(values) {
  byId("fields").replaceChildren(...controlsFor(chosenKind().fields, formLine, values));
  showFormStops();
}

function showFields(given = {}) {
  const { kind, fields, opensRoute } = chosenKind();
  const usual = Object.fromEntries(fields.filter(([, , type]) => !isOfTheLine(type)).map(([name, , , value]) => [name, value]));
  fillFields({ ...usual, ...(opensRoute ? { route: freeRouteName() } : formLine.openings[kind]), ...typed, ...given });
  byId("route-field").hidden = opensRoute;
  byId("points").hidden = !isDrawing();
  byId("leave-form").hidden = !(corrected || isDrawing());
  byId("map").classList.toggle("placing", isDrawing());
  showStops();
  setPoints(isDrawing() ? points : []);
}

// Offer only the kinds that the chosen route can have.
async function showRoute(given) {
  const { line, route } = chosenRoute();
  if (!linesAsked.has(line)) linesAsked.set(line, ask("line", { line }));
  const answer = await linesAsked.get(line).catch((error) => {
    linesAsked.delete(line);
    say(error.message, true);
  });
  if (!answer || line !== chosenRoute().line) return;
  formLine = answer;
  const options = [...byId("kind").options];
  options.forEach((option, n) => (option.disabled = option.hidden = !canHave(data.kinds[n])));
  if (!canHave(chosenKind())) {
    say(`Route ${route} cannot have ${chosenKind().title}, so the form shows another kind of change.`);
    byId("kind").value = canHave({ kind: USUAL_KIND }) ? USUAL_KIND : options.find((option) => !option.disabled).value;
  }
  showFields(given);
}

function setCorrected(item) {
  corrected = item;
  byId("form-title").textContent = item ? "Edit the change" : "Add a change";
  byId("add-change").textContent = item ? "Update it" : "Add it";
  listChanges();
}

async function correct(item) {
  const { fields, opensRoute } = data.kinds.find(({ kind }) => kind === item.change.kind);
  const route = ownLines.find(({ key }) => key === item.change.route);
  if (!route && !opensRoute) return say("Its route no longer runs. Remove the change.", true);
  setCorrected(item);
  byId("kind").value = item.change.kind;
  if (!opensRoute) byId("route").value = route.line;
  typed = Object.fromEntries(fields.filter(([, , type]) => !isOfTheLine(type)).map(([name]) => [name, item.values[name]]));
  points = item.points;
  await showRoute(item.values);
  byId("adding").scrollIntoView({ block: "nearest" });
  (byId("fields").querySelector("input, select") ?? byId("kind")).focus();
}

function leaveForm() {
  setCorrected(null);
  typed = {};
  byId("kind").value = USUAL_KIND;
  chosen.setLatLngs([]);
  return showRoute();
}

async function submitChange(event) {
  event.preventDefault();
  if (isDrawing() && !hasEnoughPoints()) return say("Click its places on the map first.", true);
  const isOneOfAKind = corrected || isDrawing(); // else the next may well be like it
  const isMade = await edit(formEdit(), isDrawing() ? DRAWING : "");
  if (isMade && isOneOfAKind) leaveForm();
}

// The stops after a field go by it, so they are chosen afresh, unless they still lie ahead.
function fieldChanged({ target }) {
  const { fields } = chosenKind();
  const place = fields.findIndex(([name]) => name === target.name);
  const values = formValues();
  if (target.tagName === "SELECT" && !target.multiple) {
    const laterStops = fields[place][2] === "stop" ? STOPS.later_stop(formLine, { ...values, stop: target.value }) : [];
    for (const [name, , type] of fields.slice(place + 1)) {
      if (type in STOPS && !laterStops.some(({ id }) => id === values[name])) delete values[name];
    }
    fillFields(values);
    byId("adding").elements[target.name].focus();
  }
  drawSketch();
}

function listRoutes() {
  const isFirstView = !byId("route").length;
  const wanted = isFirstView ? (ownLines.find(({ line }) => !(line in state.unchangeable)) ?? ownLines[0]) : chosenRoute();
  byId("route").replaceChildren(...ownLines.map((line) => {
    const disabled = line.line in state.unchangeable;
    return Object.assign(new Option(line.route + (disabled ? " (locked)" : ""), line.line, false, line === wanted), { disabled });
  }));
  byId("add-change").disabled = state.search.running;
  const isGone = corrected && !state.changes.some(({ change }) => keyOf(change) === keyOf(corrected.change));
  if (isGone) setCorrected(null); // what is typed stays, and can still be added
  if (isFirstView) showRoute();
}

byId("kind").append(...data.kinds.map(({ kind, title }) => new Option(title, kind)));
byId("kind").value = USUAL_KIND;
byId("kind").onchange = byId("route").onchange = () => showRoute();
byId("fields").oninput = ({ target }) => {
  if (target.tagName === "INPUT") typed[target.name] = formValues()[target.name];
};
byId("fields").onchange = fieldChanged;
byId("adding").onsubmit = submitChange;
byId("leave-form").onclick = leaveForm;
listeners.push(listRoutes);
