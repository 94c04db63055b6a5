# A US community department with physicians, PAs and a fast track: is the next shift a PA's?
#
# The department is made up. Its productivity is typical of 94 US departments (Pines and others,
# 2020): 2.2 patients an hour for a physician, and 1.1 for an NP or a PA.
name: community
assumptions:
  - The department, its costs, its classes and the times of its steps are made up.
  - Patients an hour are the means of 94 US departments (Pines and others, 2020).

arrivals: {per_day: 130, daily_cv: 8%}
acuity:
  - {name: ESI1, share: 1%, immediate: true}
  - {name: ESI2, share: 19%, target_minutes: 15, patience_hours: never, weight: 6}
  - {name: ESI3, share: 50%, target_minutes: 45, patience_hours: 30, weight: 1.5}
  - {name: ESI4-5, share: 30%, target_minutes: 60, patience_hours: 12}
priority: accumulating

productivity: {method: typical, patients_per_hour: 2.2}
providers:
  physician: {cost_per_hour: 250}
  pa:
    cost_per_hour: 90
    sees: [ESI4-5]
    productivity: {method: typical, patients_per_hour: 1.1}

beds:
  main: {count: 32}
  fast track: {count: 6, takes: [ESI4-5], open: ["09:00-23:00"]}
pathway:
  - {method: task, name: triage, staff: 2, minutes: {mean: 6, sd: 3}}
  - {method: bed}
  - {method: assessment}
  - method: task
    name: treatment
    minutes: {mean: 150, sd: 100}
    by_acuity: {ESI4-5: {minutes: {mean: 60, sd: 45}}}
  - method: boarding
    share: 20%
    minutes: {mean: 200, sd: 160}
    by_acuity: {ESI1: {share: 85%}, ESI2: {share: 45%}, ESI4-5: {share: 2%}}
stay_target_hours: 4
simulation: {replications: 50}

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
  one more PA:
    schedule:
      shifts:
        - "07:00-16:00"
        - "07:00-19:00"
        - "10:00-20:00"
        - "13:00-23:00"
        - "16:00-02:00"
        - "19:00-07:00"
        - {start: "10:00", hours: 10, provider: pa}
        - {start: "17:00", hours: 10, provider: pa}
  one more physician:
    schedule:
      shifts:
        - "07:00-16:00"
        - "07:00-19:00"
        - "10:00-20:00"
        - "13:00-23:00"
        - "16:00-02:00"
        - "19:00-07:00"
        - {start: "10:00", hours: 10, provider: pa}
        - "21:00-06:00"
