const data = JSON.parse(document.getElementById("map-data").textContent);
{% include "elements.js" %}

{% include "trips.js" %}

{% include "atlas.js" %}
const chosen = L.polyline([], { pane: "chosen", color: "#f2c200", weight: 4, interactive: false }).addTo(map);
let origin = null; // the community whose travel times the map shows
let overview = "change"; // the view to go back to
function show(item) {
  const parts = [element("h3", "", item.name), factTable(item.facts)];
  const community = data.trips ? data.communities.indexOf(item) : -1;
  if (community >= 0) {
    parts.push(element("h3", "", `Its nearest ${data.noun}, min`), factTable(nearestTrips(community)));
  }
  if (item.causes?.length) {
    parts.push(
      element("h3", "", "What caused it"),
      factTable(item.causes),
      element("p", "hint", "Each route's effect, were its change alone undone. Effects overlap, so they need not add up."),
    );
  }
  byId("details").replaceChildren(...parts);
  byId("choice").value = choices.indexOf(item);
  chosen.setLatLngs(item.path ?? []);
  tripsFrom(community >= 0 ? community : null);
}
function tripsFrom(community) {
  const opens = origin === null && community !== null;
  origin = community;
  byId("back").hidden = origin === null;
  view(origin === null ? overview : opens ? "initial" : shown);
}
function tooltip(item) {
  const to = ["communities", "facilities"].find((kind) => data[kind].includes(item));
  const minutes = origin !== null && to ? tripText(to, origin, data[to].indexOf(item)) : "";
  return element("span", "", minutes ? `${item.name}: ${minutes} min` : item.name);
}
const clickable = (layer, item) =>
  (item.layer = layer).bindTooltip(() => tooltip(item), { sticky: true }).on("click", () => show(item));

const areas = data.communities.map((place) =>
  clickable(L.polygon(place.path, { className: "community", fillOpacity: 1, ...edgeOf(place.worst) }), place).addTo(map));
areas.filter((_, n) => data.communities[n].worst).forEach((area) => area.bringToFront());

const layers = Object.fromEntries([...panes, "facilities"].map((name) => [name, L.layerGroup()]));
for (const route of data.routes) {
  const express = route.kind === "express";
  const weight = express ? 2.5 : route.width;
  const look = { pane: route.kind, weight, color: routeColours[route.kind], dashArray: routeDashes[route.kind] };
  if (!express && route.kind !== "same") {
    L.polyline(route.path, { ...look, color: "#fff", weight: weight + 1.2, interactive: false }).addTo(layers[route.kind]);
  }
  clickable(L.polyline(route.path, { ...look, className: `route ${route.kind}` }), route).addTo(layers[route.kind]);
}
for (const [places, layer, className, color, fillColor] of [
  [data.facilities, "facilities", "facility", "#1c2530", "#fff"],
  [data.stops, "express", "stop", "#fff", "#1c2530"],
]) {
  const look = { pane: "places", className, radius: innerWidth < 600 ? 2.4 : 3.5, weight: 1, color, fillColor, fillOpacity: 1 };
  places.forEach((place) => clickable(L.circleMarker(place.at, look), place).addTo(layers[layer]));
}

for (const box of document.querySelectorAll("[data-layer]")) {
  const apply = () => (box.checked ? map.addLayer(layers[box.dataset.layer]) : map.removeLayer(layers[box.dataset.layer]));
  box.addEventListener("change", apply);
  apply();
}

const choices = [...data.communities, ...data.routes, ...data.facilities];
for (const [label, items] of [["Communities", data.communities], ["Routes", data.routes], [data.noun, data.facilities]]) {
  const inOrder = [...items].sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  const options = inOrder.map((item) => new Option(item.name, choices.indexOf(item)));
  byId("choice").append(Object.assign(element("optgroup", "", ...options), { label: label[0].toUpperCase() + label.slice(1) }));
}
byId("choice").addEventListener("change", ({ target }) => target.value && show(choices[target.value]));
onEnter((middle) => show(data.communities[areaAt(areas, middle)]));

const views = [...document.querySelectorAll("[data-view]")];
let shown;
function view(name) {
  shown = name;
  if (origin === null) overview = name;
  const legend = (origin === null ? data : data.trips).legends[name];
  const colour = (to, n) => tripColour(tripMinutes(to, origin, n, name), name);
  views.forEach((button) => button.setAttribute("aria-pressed", button.dataset.view === name));
  data.communities.forEach((place, n) =>
    place.layer.setStyle({ fillColor: origin === null ? place.fill[name] : colour("communities", n) }));
  data.facilities.forEach((place, n) =>
    place.layer.setStyle({ fillColor: origin === null ? "#fff" : colour("facilities", n) }));
  showLegend(legend);
}
views.forEach((button) => button.addEventListener("click", () => view(button.dataset.view)));
byId("back").addEventListener("click", () => tripsFrom(null));
view(overview);
