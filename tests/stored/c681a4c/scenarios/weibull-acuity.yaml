arrivals:
  per_hour: [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2, 3.2,
    3.2, 3.2, 3.2, 2.0, 2.0, 2.0, 2.0]
  scale: 1.1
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
  mean_hours: 6
acuity:
  - {name: urgent, share: 0.2, target_minutes: 15}
  - {name: standard, share: 0.5, target_minutes: 60}
  - {name: minor, share: 0.3}
plans:
  fixed:
    schedule:
      shifts:
        - {start: 0, hours: 6}
        - {start: 6, hours: 6}
        - {start: 9, hours: 6}
        - {start: 12, hours: 6}
        - {start: 15, hours: 6}
        - {start: 18, hours: 6}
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
  extension-mdp:
    schedule:
      from: fixed
    policies:
      - method: extension-mdp
        alpha: 6
  surge-mdp:
    schedule:
      from: fixed
    policies:
      - method: surge-mdp
        alpha: 20
        shift_hours: 6
        lead_hours: 1
        response_rate: 0.5
        on_call:
          - "16:00-22:00"
        standby_cost: 0.2
