arrivals:
  per_hour: [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2,
    3.2, 3.2, 3.2, 2.0, 2.0, 2.0, 2.0]
productivity:
  method: constant
  patients_per_hour: 1.7
simulation:
  days: 7
  warmup_days: 2
  drain_days: 2
  replications: 2
  seed: 3
plans:
  fixed:
    schedule:
      shifts:
        - {start: 6, hours: 168, days: [Wed]}
        - {start: 8, hours: 36, days: [Mon, Fri]}
