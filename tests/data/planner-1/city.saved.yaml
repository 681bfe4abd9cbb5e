# The plans that `samp serve` has saved. samp reads this file along with city.yaml.
scenarios:
  buses:
    plan: saved/town/buses.csv
studies:
  town-clinic:
    facilities:
    - path: saved/town/clinic.facilities.csv
      type_column: type
      hours_column: hours
    facility_noun: clinics
    label: The facilities were edited in samp serve. Today's figures are with those
      too.
    scenarios:
      main:
        plan: saved/town/clinic.csv
