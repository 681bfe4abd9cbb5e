// The travel-time map: minutes from one community to every other, and to each facility.
const tripTimes = data.trips && Object.fromEntries(["communities", "facilities"].map((to) =>
  [to, { initial: bytesOf(data.trips[to].initial), final: bytesOf(data.trips[to].final) }]));

function tripMinutes(to, origin, target, name) {
  const { initial, final } = tripTimes[to];
  const cell = origin * data[to].length + target;
  if (cell >= initial.length) return null;
  return { initial: initial[cell], final: final[cell], change: final[cell] - initial[cell] }[name];
}

function tripColour(minutes, name) {
  if (minutes === null) return "#f3f4f6";
  const { colours, low, high } = data.trips.legends[name];
  const share = Math.min(Math.max((minutes - low) / (high - low), 0), 1);
  return colours[Math.round(share * (colours.length - 1))];
}

function tripText(to, origin, target) {
  const [today, planned] = ["initial", "final"].map((name) => tripMinutes(to, origin, target, name));
  return today === null ? "" : `${today} → ${planned}`;
}

function nearestTrips(origin) {
  const minutes = (target) => tripMinutes("facilities", origin, target, "initial");
  const nearest = [...data.facilities.keys()].sort((a, b) => minutes(a) - minutes(b)).slice(0, 5);
  return nearest.map((target) => [data.facilities[target].name, tripText("facilities", origin, target)]);
}
