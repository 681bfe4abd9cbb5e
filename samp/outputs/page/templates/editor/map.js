// The map: access by community, the routes that change, the stops and the facilities.
const named = (layer, name) => layer.bindTooltip(() => element("span", "", name), { sticky: true });
const areas = data.communities.map((place) =>
  named(L.polygon(place.path, { className: "community", fillOpacity: 1 }), place.name).addTo(map));
const chosen = L.polyline([], { pane: "chosen", color: "#f2c200", weight: 4, interactive: false }).addTo(map);
const overlay = L.layerGroup().addTo(map);
const views = [...document.querySelectorAll("[data-view]")];
let shown = "change";

// A large city has too many stops for a shape each.
map.createPane("stops").style.cssText = "z-index: 415; pointer-events: none";
const stopLook = { renderer: L.canvas({ pane: "stops" }), interactive: false, radius: 2, weight: 0.7, color: "#fff", fillColor: "#1c2530", fillOpacity: 1 };
const allStops = L.layerGroup(data.stops.map((stop) => L.circleMarker(stop.at, stopLook)));
const pin = (text, className = "") => L.divIcon({ className: `pin ${className}`, html: element("span", "", text), iconSize: [24, 24] });

function showStops() {
  if (byId("show-stops").checked || isDrawing()) allStops.addTo(map);
  else allStops.remove();
}

// A drawn change's path and stops. A new stop is white.
function addDrawing({ paths, stops }, className, colour, layer) {
  L.polyline(paths, { pane: "gain", className: `route ${className}`, color: colour, weight: 3.5, interactive: false }).addTo(layer);
  for (const stop of stops) {
    const look = { pane: "places", className: `stop ${className}`, radius: 3, weight: 1.5, color: colour, fillColor: stop.isNew ? "#fff" : colour, fillOpacity: 1 };
    named(L.circleMarker(stop.at, look), stop.name + (stop.isNew ? " (new stop)" : "")).addTo(layer);
  }
}

function clickAt(position) {
  const at = [position.lat, position.lng];
  if (placing) place(at);
  else if (isDrawing()) addPoint(at);
  else {
    chooseCommunity(areaAt(areas, position));
    byId("why").scrollIntoView();
  }
}

function paint() {
  views.forEach((view) => view.setAttribute("aria-pressed", view.dataset.view === shown));
  areas.forEach((area, n) => area.setStyle({ fillColor: state.fills[shown][n], ...edgeOf(state.worst[n]) }));
  areas.filter((_, n) => state.worst[n]).forEach((area) => area.bringToFront());
  showLegend(state.legends[shown]);
}

function drawOverlay() {
  overlay.clearLayers();
  for (const line of data.lines) {
    const hours = state.hours[line.line] ?? 0;
    if (line.express && !hours) continue;
    const trend = ["loss", line.line in state.hours ? "retimed" : "same", "gain"][Math.sign(Math.round(10 * hours)) + 1];
    const kind = line.express ? "express" : trend;
    const weight = kind === "same" ? 0.6 : Math.min(1.5 + Math.sqrt(Math.abs(hours)) / 2, 5);
    const look = { pane: kind, className: `route ${kind}`, color: routeColours[kind], weight, dashArray: routeDashes[kind], interactive: false };
    L.polyline(line.path, look).addTo(overlay);
  }
  state.drawn.forEach((drawing) => addDrawing(drawing, "drawn", routeColours.gain, overlay));
  for (const place of state.facilities) {
    const look = { pane: "places", className: "facility", radius: 4.5, weight: 1.5, color: "#1c2530", fillColor: "#fff", fillOpacity: 1 };
    const choose = (event) => {
      if (placing || isDrawing()) return;
      L.DomEvent.stopPropagation(event);
      byId("facility").value = place.id;
      byId("facility").scrollIntoView({ block: "center" });
    };
    named(L.circleMarker(place.at, look), place.name).on("click", choose).addTo(overlay);
  }
}

views.forEach((view) => view.addEventListener("click", () => { shown = view.dataset.view; paint(); }));
byId("show-stops").onchange = showStops;
map.on("click", (event) => clickAt(event.latlng));
onEnter(clickAt);
map.doubleClickZoom.disable();
map.scrollWheelZoom.enable();
// The map shows the whole city at any size, until the planner has touched it.
let isMapUsed = false;
for (const use of ["pointerdown", "wheel", "keydown"]) byId("map").addEventListener(use, () => (isMapUsed = true));
new ResizeObserver(() => (isMapUsed ? map.invalidateSize() : fit())).observe(byId("map"));
listeners.push(paint, drawOverlay);
