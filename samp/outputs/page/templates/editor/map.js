// The map: access by community, the routes that change, and the facilities.
const named = (layer, name) => layer.bindTooltip(() => element("span", "", name), { sticky: true });
const areas = data.communities.map((place, n) =>
  named(L.polygon(place.path, { className: "community", fillOpacity: 1 }), place.name)
    .on("click", () => placing || isDrawing() || chooseCommunity(n)).addTo(map));
const chosen = L.polyline([], { pane: "chosen", color: "#f2c200", weight: 4, interactive: false }).addTo(map);
const overlay = L.layerGroup().addTo(map);
const views = [...document.querySelectorAll("[data-view]")];
let shown = "change";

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
    const kind = line.express ? "express" : ["loss", "same", "gain"][Math.sign(Math.round(10 * hours)) + 1];
    const weight = kind === "same" ? 0.6 : Math.min(1.5 + Math.sqrt(Math.abs(hours)) / 2, 5);
    const dashArray = { express: "1 6", loss: "7 5" }[kind];
    const look = { pane: kind, className: `route ${kind}`, color: routeColours[kind], weight, dashArray, interactive: false };
    L.polyline(line.path, look).addTo(overlay);
  }
  for (const path of state.drawn) {
    L.polyline(path, { pane: "gain", className: "route drawn", color: routeColours.gain, weight: 3.5, interactive: false }).addTo(overlay);
  }
  for (const place of state.facilities) {
    const look = { pane: "places", className: "facility", radius: 4.5, weight: 1.5, color: "#1c2530", fillColor: "#fff", fillOpacity: 1 };
    named(L.circleMarker(place.at, look), place.name).on("click", () => placing || (byId("facility").value = place.id)).addTo(overlay);
  }
}

views.forEach((view) => view.addEventListener("click", () => { shown = view.dataset.view; paint(); }));
listeners.push(paint, drawOverlay);
