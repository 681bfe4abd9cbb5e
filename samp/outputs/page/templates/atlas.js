// What the report's map and the editor's share.
const map = L.map("map", {
  crs: L.CRS.Simple, minZoom: -12, maxZoom: 0, zoomSnap: 0.1, scrollWheelZoom: false,
  attributionControl: false,
});
const bounds = L.latLngBounds(data.communities.flatMap((place) => place.path.flat()));
const fit = () => map.invalidateSize().fitBounds(bounds, { padding: [12, 12], animate: false });
fit();
matchMedia("print").addEventListener("change", fit);
L.control.scale().addTo(map);
// The ODbL asks for its credit on the map itself, which may be shown without the page.
const credit = "© OpenStreetMap contributors";
if ([...document.querySelectorAll(".caveat")].some((caveat) => caveat.textContent.includes(credit))) {
  L.control.attribution({ prefix: false }).addAttribution(`${credit}, ODbL`).addTo(map);
}
const panes = ["base", "same", "retimed", "loss", "gain", "express", "chosen", "names", "places"];
panes.forEach((name, order) => (map.createPane(name).style.zIndex = 410 + order));

// The base: water and main streets over the communities' colours, and as many names as fit.
const under = { pane: "base", interactive: false };
data.base.water.forEach((path) => L.polygon(path, { ...under, color: "#8fbbd9", weight: 1, fillColor: "#cfe3f1", fillOpacity: 1 }).addTo(map));
for (const [kind, paths] of Object.entries(data.base.lines)) {
  const look = { color: kind === "shore" ? "#6ea5cc" : "#7d8791", weight: kind === "minor" ? 0.5 : 1.1, opacity: 0.8 };
  L.polyline(paths.flat(), { ...under, ...look }).addTo(map);
}
const names = L.layerGroup().addTo(map);
function showNames() {
  const taken = [];
  names.clearLayers();
  for (const { name, at } of data.base.labels) {
    const { x, y } = map.latLngToLayerPoint(at);
    const half = 3.2 * name.length;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half + 30 && Math.abs(other.y - y) < 45)) continue;
    taken.push({ x, y, half });
    const icon = L.divIcon({ className: "place-name", html: element("span", "", name), iconSize: [0, 0] });
    L.marker(at, { icon, pane: "names", interactive: false, keyboard: false }).addTo(names);
  }
}
map.on("zoomend", showNames);
showNames();

const routeColours = { same: "#8b95a0", retimed: "#7a3fa0", loss: "#b3480a", gain: "#0d4a82", express: "#1c2530" };
const routeDashes = { retimed: "8 4 1 4", loss: "7 5", express: "1 6" };
const thin = data.communities.length > 300 ? 0.3 : 0.7;
const edgeOf = (worst) => (worst ? { color: "#1c2530", weight: 2 * thin } : { color: "#aab2bb", weight: thin });

function showLegend(legend) {
  byId("scale").textContent = legend.title;
  byId("ramp").style.background = `linear-gradient(to right, ${legend.colours})`;
  byId("ticks").replaceChildren(...legend.ticks.map((tick) => element("span", "", tick)));
}

// The map is one stop of the Tab key. A browser would make another of each shape that has a tooltip.
map.on("layeradd", ({ layer }) => layer instanceof L.Path && layer.getElement()?.setAttribute("tabindex", -1));

// Enter acts on the middle of the map, which the arrow keys move and a cross marks.
function onEnter(act) {
  map.getContainer().addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === map.getContainer()) act(map.getCenter());
  });
}

// The number of the area that holds a position or, if none does, of the nearest.
function areaAt(areas, position) {
  const { x, y } = map.latLngToLayerPoint(position);
  const holding = areas.findIndex((area) => area.getElement().isPointInFill(new DOMPoint(x, y)));
  const apart = areas.map((area) => map.distance(area.getBounds().getCenter(), position));
  return holding >= 0 ? holding : apart.indexOf(Math.min(...apart));
}
