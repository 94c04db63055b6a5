name: stored
format_version: 1
assumptions:
  - This department is made up.
arrivals:
  per_hour: [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 2, 2, 2,
    2]
  scale: 1.1
  daily_cv: 0.05
productivity:
  method: hourly
  patients_per_hour:
    6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31]
    8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53]
  factor: 1.01
patience:
  mean_hours: 20
acuity:
  - {name: urgent, share: 0.3, target_minutes: 30}
  - {name: standard, share: 0.7}
observed:
  mean_wait_min: 70
  lwbs_rate: 0.05
simulation:
  days: 7
  warmup_days: 2
  drain_days: 3
  replications: 3
  seed: 5
  precision:
    metric: mean_wait_min
    half_width: 1
    paired: true
    max_replications: 4
plans:
  current:
    schedule:
      shifts:
        - "00:00-06:00"
        - "06:00-12:00"
        - "09:00-15:00"
        - "12:00-18:00"
        - "15:00-21:00"
        - {start: "18:00", hours: 6, count: 1}
  rebuilt:
    schedule:
      method: benders
      count: 5
      hours: [6, 8]
      total_hours: 38
      scenarios: 8
      horizon_days: 4
      gap: 0.1
      allowed_starts: [0, 4, 8, 12, 16, 20]
      restarts: 2
  flexible:
    schedule:
      from: current
    policies:
      - method: extension-mdp
        alpha: 6
      - method: surge-mdp
        alpha: 25
        response_rate: 0.3
        shift_hours: 6
        lead_hours: 1
        on_call:
          - "16:00-20:00"
        standby_cost: 0.25
sweep:
  arrivals.scale: [1.0, 1.1]
search:
  plan: flexible
  vary:
    plans.flexible.policies.0.alpha:
      low: 1
      high: 50
      log: true
  minimize: physician_hours_per_day
  at_most:
    mean_wait_min: 60
  trials: 4
