format_version: 1
name: stored
assumptions:
  - This department is made up.
arrivals:
  method: poisson
  per_hour: [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0,
    3.0, 3.0, 3.0, 2.0, 2.0, 2.0, 2.0]
  scale: 1.1
  daily_cv: 0.05
productivity:
  method: hourly
  factor: 1.01
  patients_per_hour:
    6.0: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31]
    8.0: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53]
patience:
  method: exponential
  mean_hours: 20.0
acuity:
  - {name: urgent, share: 0.3, target_minutes: 30.0}
  - {name: standard, share: 0.7, target_minutes: null}
observed:
  mean_wait_min: 70.0
  lwbs_rate: 0.05
  wait_by_hour_min: null
simulation:
  days: 7
  warmup_days: 2
  drain_days: 3
  replications: 3
  seed: 5
  precision:
    metric: mean_wait_min
    half_width: 1.0
    paired: true
    max_replications: 4
plans:
  current:
    schedule:
      method: fixed
      shifts:
        - {start: "00:00", hours: 6.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "06:00", hours: 6.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "09:00", hours: 6.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "12:00", hours: 6.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 6.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "18:00", hours: 6.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  rebuilt:
    schedule:
      method: benders
      like: null
      count: 5
      hours: [6.0, 8.0]
      total_hours: 38.0
      min_on_duty: 1
      allowed_starts:
        - "00:00"
        - "04:00"
        - "08:00"
        - "12:00"
        - "16:00"
        - "20:00"
      scenarios: 8
      horizon_days: 4
      abandonment: true
      stochastic: true
      varying_productivity: true
      restarts: 2
      gap: 0.1
      time_limit_seconds: 120
      algorithm: tree
      multi_cut: true
      knapsack: true
      jensen: true
      symmetry_breaking: true
      heuristic: true
    policies: []
  flexible:
    schedule:
      method: from
      from: current
    policies:
      - method: extension-mdp
        alpha: 6.0
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        notice_hours: 2
        extra_hours: 2
      - method: surge-mdp
        alpha: 25.0
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        response_rate: 0.3
        lead_hours: 1
        shift_hours: 6
        on_call:
          - {start: "16:00", hours: 4.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        standby_cost: 0.25
sweep:
  arrivals.scale: [1.0, 1.1]
search:
  method: optuna
  plan: flexible
  vary:
    plans.flexible.policies.0.alpha:
      low: 1.0
      high: 50.0
      log: true
      step: null
      choices: null
  minimize:
    - physician_hours_per_day
  at_most:
    mean_wait_min: 60.0
  at_least: {}
  trials: 4
  sampler: tpe
  storage: null
