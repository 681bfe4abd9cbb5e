# Chicago at full detail: every stop, with its census tracts as communities.
name: chicago-unclustered
conventions: standard

gtfs:
  path: https://www.transitchicago.com/downloads/sch_data/google_transit.zip
  file: cta_gtfs.zip
communities:
  path: https://www2.census.gov/geo/docs/maps-data/data/gazetteer/census_tracts_list_17.txt
  lookup:
    path: https://data.cityofchicago.org/resource/74p9-q2aq.geojson
    file: census_tracts_2010.geojson
    key: geoid10
    group: geoid10
  polygons:
    path: https://data.cityofchicago.org/resource/74p9-q2aq.geojson
    file: census_tracts_2010.geojson
facilities:
  path: https://data.cityofchicago.org/api/views/cjg8-dbka/rows.csv?accessType=DOWNLOAD
  file: primary_care_health_centers.csv
  geometry: Address
ridership:
  - path: https://data.cityofchicago.org/api/views/mq3i-nnqe/rows.csv?accessType=DOWNLOAD
    file: bus_stop_boardings_october_2012.csv
  - path: https://data.cityofchicago.org/api/views/t2rn-p8d7/rows.csv?accessType=DOWNLOAD
    file: l_station_entries_monthly.csv
    where: {month_beginning: 10/01/2012}

# Shown only when these very files stand in for the downloads.
file_labels:
  f6ffa11d119d02676009946803c90251df42375093334c755a8318195f3191c2: >-
    The timetable is rebuilt from 2017-18 extracts, with estimated off-peak and weekend service.
    It is not a feed that the CTA published.
  ee8cecbbc5a0bcdd9ebf1edc2810e9bbe3e16a70fbc55548c08ebee9eefe3b0c: >-
    The tract populations are rebuilt from the City's 2010 block counts.

clusters: {count: none}
demand: {mean_trip_min: 43.8, sd_trip_min: 20, zones: 256}
search:
  guided: {steps: 8, restarts: 0}
