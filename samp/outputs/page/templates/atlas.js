// What the report's map and the editor's share. Names reach the page only as text nodes.
const byId = (id) => document.getElementById(id);
const element = (tag, className, ...children) => {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
};
const factTable = (facts) =>
  element("table", "", ...facts.map(([name, value]) =>
    element("tr", "", element("td", "", name), element("td", "n", value))));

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
if (document.querySelector(".caveat")?.textContent.includes(credit)) {
  L.control.attribution({ prefix: false }).addAttribution(`${credit}, ODbL`).addTo(map);
}
const panes = ["same", "loss", "gain", "express", "chosen", "places"];
panes.forEach((name, order) => (map.createPane(name).style.zIndex = 410 + order));

const routeColours = { same: "#8b95a0", loss: "#b3480a", gain: "#0d4a82", express: "#1c2530" };
const thin = data.communities.length > 300 ? 0.3 : 0.7;
const edgeOf = (worst) => (worst ? { color: "#1c2530", weight: 2 * thin } : { color: "#aab2bb", weight: thin });

function showLegend(legend) {
  byId("scale").textContent = legend.title;
  byId("ramp").style.background = `linear-gradient(to right, ${legend.colours})`;
  byId("ticks").replaceChildren(...legend.ticks.map((tick) => element("span", "", tick)));
}
