arrivals:
  per_hour: [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2,
    3.2, 3.2, 3.2, 2.0, 2.0, 2.0, 2.0]
productivity:
  method: hourly
  patients_per_hour:
    6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31]
    8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53]
acuity:
  - {name: urgent, share: 0.2, target_minutes: 15}
  - {name: standard, share: 0.5, target_minutes: 60}
  - {name: minor, share: 0.3}
simulation:
  days: 7
  warmup_days: 2
  drain_days: 2
  replications: 2
  seed: 3
plans:
  thin:
    schedule:
      shifts:
        - "08:00-14:00"
        - "14:00-22:00"
  long:
    schedule:
      shifts:
        - "08:00-14:00"
