arrivals:
  per_hour: [1.8, 1.8, 1.8, 1.8, 1.8, 1.8, 1.8, 1.8, 3.84, 3.84, 3.84, 3.84, 3.84, 3.84, 3.84,
        3.84, 3.84, 3.84, 3.84, 3.84, 2.4, 2.4, 2.4, 2.4, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5,
    3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 2.0, 2.0, 2.0, 2.0, 1.5, 1.5,
        1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2,
    2.0, 2.0, 2.0, 2.0, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2,
        3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 2.0, 2.0, 2.0, 2.0, 1.65, 1.65, 1.65, 1.65, 1.65, 1.65,
        1.65, 1.65, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 3.52, 2.2,
        2.2, 2.2, 2.2, 1.35, 1.35, 1.35, 1.35, 1.35, 1.35, 1.35, 1.35, 2.88, 2.88, 2.88, 2.88,
        2.88, 2.88, 2.88, 2.88, 2.88, 2.88, 2.88, 2.88, 1.8, 1.8, 1.8, 1.8, 1.2, 1.2, 1.2, 1.2,
        1.2, 1.2, 1.2, 1.2, 2.56, 2.56, 2.56, 2.56, 2.56, 2.56, 2.56, 2.56, 2.56, 2.56, 2.56,
        2.56, 1.6, 1.6, 1.6, 1.6]
  daily_cv: 0.15
productivity:
  method: weibull
  factor: 0.97
simulation:
  days: 7
  warmup_days: 2
  drain_days: 2
  replications: 2
  seed: 3
patience:
  mean_hours: 12
acuity:
  - {name: urgent, share: 0.2, target_minutes: 15}
  - {name: standard, share: 0.5, target_minutes: 60}
  - {name: minor, share: 0.3}
plans:
  fixed:
    schedule:
      shifts:
        - "00:00-08:00"
        - {start: "07:30", hours: 8.5, days: [Mon, Tue, Wed, Thu, Fri]}
        - {start: "09:30", hours: 6, days: [Sat, Sun], count: 2}
        - "11:30-17:30"
        - "15:30-24:00"
        - {start: "18:30", hours: 6, days: [Mon, Fri, Sat]}
  extension-threshold:
    schedule:
      from: fixed
    policies:
      - method: extension-threshold
        waiting: 3
  surge-threshold:
    schedule:
      from: fixed
    policies:
      - method: surge-threshold
        waiting: 6
        shift_hours: 6
        response_rate: 0.4
  rules:
    schedule:
      from: fixed
    policies:
      - method: extension-threshold
        waiting: 3
      - method: surge-threshold
        waiting: 6
        shift_hours: 6
        response_rate: 0.4
