# The Chicago study of Rumpf and Kaul (2021): what `snakemake --cores 8` runs.
# It is tested against a mirror of these files, and the portals may have moved them since.
name: chicago
conventions: paper

gtfs:
  path: https://www.transitchicago.com/downloads/sch_data/google_transit.zip
  file: cta_gtfs.zip
communities:
  path: https://www2.census.gov/geo/docs/maps-data/data/gazetteer/census_tracts_list_17.txt
  lookup:
    path: https://data.cityofchicago.org/resource/74p9-q2aq.geojson
    file: census_tracts_2010.geojson
    key: geoid10
    group: commarea
  polygons:
    path: https://data.cityofchicago.org/resource/igwz-8jzy.geojson
    file: community_areas.geojson
    id: area_numbe
    name: community
facilities:
  path: https://data.cityofchicago.org/resource/cjg8-dbka.csv?$limit=50000
  file: primary_care_health_centers.csv
ridership:
  - path: https://data.cityofchicago.org/resource/mq3i-nnqe.csv?$limit=50000
    file: bus_stop_boardings_october_2012.csv
  - path: https://data.cityofchicago.org/resource/t2rn-p8d7.csv?$limit=50000&$order=month_beginning
    file: l_station_entries_monthly.csv
    where: {month_beginning: 2012-10-01}

# Shown only when these very files stand in for the downloads.
file_labels:
  f6ffa11d119d02676009946803c90251df42375093334c755a8318195f3191c2: >-
    The timetable is rebuilt from 2017-18 extracts, with estimated off-peak and weekend service.
    It is not a feed that the CTA published.
  ee8cecbbc5a0bcdd9ebf1edc2810e9bbe3e16a70fbc55548c08ebee9eefe3b0c: >-
    The tract populations are rebuilt from the City's 2010 block counts.

clusters: {count: 1000}
lines:
  capacity: {bus: 39, metro: 228}  # seats
demand: {mean_trip_min: 43.8, sd_trip_min: 20}
model: {lowest: 8}

scenarios:
  main:
    description: The paper's main trial, 500 iterations and the local search.
  unconstrained:
    description: From the main plan, 1,000 more iterations with no limit on user cost.
    start: main
    limits: {user_cost: none}
    search: {tabu: {iterations: 1000, local_search: false}}
  own-express:
    description: Buses move only between a line and its own express run.
    limits: {express: own_line}
    search: {tabu: {iterations: 200}}
  no-express:
    description: No express runs, 250 iterations.
    limits: {express: none}
    search: {tabu: {iterations: 250, local_search: false}}
  guided:
    description: The main trial's problem, solved by the guided optimizer.
    search: {method: guided}
  main-waiting-once:
    description: The main plan, scored with waiting charged once, at boarding.
    plan: main
    model: {waiting: boarding}
  guided-waiting-once:
    description: Solved by the guided optimizer with waiting charged once, at boarding.
    model: {waiting: boarding}
    search: {method: guided}

published: published/chicago

studies:
  chicago-standard:
    conventions: standard
    # With the paper's trip length and seats alone, most lines would be over capacity.
    demand: {mean_trip_min: null, sd_trip_min: null}
    lines:
      capacity: {bus: 60, metro: 480}  # with standing room: samp's usual bus, six cars of 80
