# The defaults, to read and copy from. `make docs` writes this file.
conventions: timetable
model:
  destination: facilities
  journey: round_trip
  waiting: boarding
  wait_factor: 1
  pass_through: false
  shortest_trip_min: 1
  metric: gravity
  beta: 1
  catchment_min: 45
  facility_weights: {}
  target_group: null
  objective: lowest
  lowest: 10%
  rank_decay: 0.5
  neighbours: 4
  neighbour_weight: 0.5
  congestion: 4
  gap: 0.0001
  demand_factor: 1
  cost_weights:
    riding: 1
    walking: 1
    waiting: 1
limits:
  budget: null
  grant_only_adds: true
  user_cost: 0.01
  riders_slowed: 0.01
  buses: 0
  blocks: 0.05
  moved: null
  routes_changed: auto
  trips_changed: 0.2
  new_routes: 0
  least_gain: 0.001
  either_way_loss: 0
  clock_face: true
  pulses: true
  period_loss: 0.334
  frequent_min: 15
  anchors: []
  not_anchors: []
  turning_places: true
  whole_service: true
  full_trips: true
  protected:
  - school
  - booked
  - coach
  unprotected: []
  line_change: 0.5
  line_change_buses: null
  shortest_headway_min: 4
  longest_headway_min: 30
  express_headway: true
  retiming_min: 10
  first_and_last: keep
  keep_service: true
  crowding: null
  breaches: keep
  vehicle_hours: 0
  operator_cost: null
  hourly_cost: {}
  currency: ''
  community_loss: 0.05
  disparity: false
  locked: []
  lines: {}
  express: free
search:
  method: guided
  seed: 0
  time_limit_s: null
  effort: 1
  express_stops: false
  tabu:
    iterations: 500
    temperature: 1.0e+16
    objective_scale: 1000000000.0
    cooling: 0.999
    memory: 40
    add_sample: 50
    add_keep: 2
    drop_sample: 50
    drop_keep: 2
    swap_keep: 2
    tenure: 6
    tenure_growth: 1.15
    inner_limit: 20
    outer_limit: 10
    step: 1
    local_search: true
  guided:
    steps: 25
    restarts: 4
    local_search: true
title_vi:
  minority: null
  low_income: null
  baseline: service_area
  service_area: 0.75 mi
  riders:
    minority: null
    low_income: null
    by_route: {}
  major_change: 0.25
  major:
    miles: 0.25
    stops: 0.25
    span: 0.25
    frequency: 0.25
    removal: true
  disparate_impact: 0.1
  disproportionate_burden: 0.1
  reach: 0.25 mi
gtfs: []
communities: null
facilities: []
destinations: {}
ridership: []
od: null
streets: null
facility_noun: clinics
mirror: null
label: null
file_labels: {}
generate: null
service:
  trips: date
  date: null
  window: null
  periods:
    early: 04:00-07:00
    morning peak: 07:00-09:00
    midday: 09:00-15:00
    afternoon peak: 15:00-19:00
    evening: 19:00-22:00
    night: 22:00-04:00
  days:
  - weekday
  days_a_year: {}
  garage: []
clusters:
  count: auto
  stops: served
  space: metres
  seed: 0
  crs: null
lines:
  circuits: timetable
  flexible_modes: null
  capacity: {}
walking:
  speed: 4 ft/s
  between_stops: 0.75 mi
  to_places: 1 mi
  too_far: 10 km
  direct: true
  space: metres
bus:
  length: 12.2 m
  width: 2.55 m
  height: 3.3 m
  weight: 18 t
  axle_load: 11.5 t
routing:
  transfer_slack_min: 2
  longest_trip_min: 180
demand:
  fit: true
  total_boardings: null
  mean_trip_min: null
  hold_lengths: true
  sd_trip_min: null
  whole_trips: false
  zones: 2000
  counts_cover: day
  occupancy: 0.25
express:
  enabled: true
  min_stops: 18
  keep: 0.1
  seconds_saved: 40
scenarios: {}
sweeps: {}
curves:
  user_cost:
  - 0
  - 0.0025
  - 0.005
  - 0.0075
  - 0.01
  - 0.015
  - 0.02
  - 0.03
  - 0.05
  - 0.1
  moved: null
  routes_changed: null
  buses:
  - 0.01
  - 0.02
  - 0.05
  - 0.1
robustness:
  scenario: main
  cluster_seeds:
  - 1
  - 2
  - 3
  betas:
  - 0.5
  - 1.5
  - 2
  demand_factors:
  - 0.8
  - 1.2
  solve: true
also: []
published: null
studies: {}
