communities:
  groups: older
  path: zones.csv
express:
  keep: 0.25
  min_stops: 7
facilities:
  hours: 07:00-09:00
  path: clinics.csv
gtfs: gtfs.zip
limits:
  user_cost: 5%
name: town
ridership: riders.csv
scenarios:
  mine: mine.csv
service:
  date: '2024-01-10'
  periods:
    early: 05:00-07:00
    late: 09:00-11:00
    peak: 07:00-09:00
walking:
  speed: 60 m/min
  to_places: 500 m
