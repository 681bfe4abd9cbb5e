# A plan for samp, as changes to today's timetable. Edit it as you like, and score it by adding
# `scenarios: {mine: plan.yaml}` to the config. docs/changes.md lists the kinds of change.
format: 1
changes:
- kind: headway
  route: A
  description: Route A runs every 15 minutes, not 10, from 07:00 to 09:51.
  during: 07:00-09:51
  headway_min: 15.0
- kind: short_turn
  route: B
  description: Route B adds 11 round trips between Gare b3 é</script><img src=x onerror=alert(1)><script>alert(2)</script> and Gare a3 é</script><img src=x onerror=alert(1)><script>alert(2)</script>, every
    15 minutes from 07:07 to 09:37.
  from_stop: b3
  to_stop: a3
  start: 07:07
  headway_min: 15
  trips: 11
- kind: drop
  route: C
  description: Route C drops 6 trips, at 07:00, 07:10, 07:45, 08:05, 08:30, 08:45.
  departures:
  - stop: a0
    at: 07:00
  - stop: a0
    at: 07:10
  - stop: c3
    at: 07:45
  - stop: c3
    at: 08:05
  - stop: a0
    at: 08:30
  - stop: c3
    at: 08:45
