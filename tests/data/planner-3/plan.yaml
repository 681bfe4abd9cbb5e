# A plan for samp, as changes to today's timetable. Edit it as you like, and score it by adding
# `scenarios: {mine: plan.yaml}` to the config. docs/changes.md lists the kinds of change.
format: 2
changes:
- kind: headway
  route: A
  description: Route A runs every 6 minutes, not 10, from 07:00 to 09:00.
  during: 07:00-09:00
  headway_min: 6.0
- kind: trips
  route: B
  description: 'Route B runs 12 trips each way, not 8, from 07:00 to 09:00: about one every 10 minutes.'
  during: 07:00-09:00
  change: 4
- kind: trips
  route: C
  description: 'Route C runs 19 trips each way, not 24, from 07:00 to 09:00: about one every 6 minutes.'
  during: 07:00-09:00
  loose: true
  change: -5
