# Millbrook, a small generated town: `make run`.
name: demo
generate: demo
gtfs: generated:gtfs.zip
communities:
  path: generated:zones.csv
  groups:
    - over_65
    - {name: minority, path: "generated:groups.csv", columns: minority}
    - {name: low_income, path: "generated:groups.csv", columns: low_income}
facilities: generated:clinics.csv
ridership: generated:boardings.csv
streets: generated:streets.osm.pbf
