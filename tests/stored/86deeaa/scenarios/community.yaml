name: community
assumptions:
  - The department, its costs, its classes and the times of its steps are made up.
  - Patients an hour are the means of 94 US departments (Pines and others, 2020).
arrivals:
  per_day: 130
  daily_cv: 8%
acuity:
  - {name: ESI1, share: 1%, immediate: true}
  - {name: ESI2, share: 19%, target_minutes: 15, patience_hours: never, weight: 6}
  - {name: ESI3, share: 50%, target_minutes: 45, patience_hours: 30, weight: 1.5}
  - {name: ESI4-5, share: 30%, target_minutes: 60, patience_hours: 12}
priority: accumulating
productivity:
  method: typical
  patients_per_hour: 2.2
providers:
  physician:
    cost_per_hour: 250
  pa:
    cost_per_hour: 90
    sees:
      - ESI4-5
    productivity:
      method: typical
      patients_per_hour: 1.1
beds:
  main:
    count: 32
  fast track:
    count: 6
    takes:
      - ESI4-5
    open:
      - "09:00-23:00"
pathway:
  - method: task
    name: triage
    staff: 2
    minutes: {mean: 6, sd: 3}
  - method: bed
  - method: assessment
  - method: task
    name: treatment
    minutes: {mean: 150, sd: 100}
    by_acuity:
      ESI4-5:
        minutes: {mean: 60, sd: 45}
  - {method: boarding, share: 20%, minutes: {mean: 200, sd: 160}, by_acuity: {ESI1: {share: 85%},
      ESI2: {share: 45%}, ESI4-5: {share: 2%}}}
stay_target_hours: 4
simulation:
  days: 7
  warmup_days: 1
  replications: 2
plans:
  current:
    schedule:
      shifts:
        - "07:00-16:00"
        - "07:00-19:00"
        - "10:00-20:00"
        - "13:00-23:00"
        - "16:00-02:00"
        - "19:00-07:00"
        - {start: "10:00", hours: 10, provider: pa}
  rules:
    schedule:
      from: current
    policies:
      - method: extension-threshold
        waiting: 4
      - method: surge-threshold
        waiting: 8
        shift_hours: 6
productivity_by_start:
  19:00-05:00: 1.15
