# Four questions about one roster: where one more shift goes, which one is least missed, which two
# should move, and whether the same money does more as a physician or as PAs.
#
# The department is made up. Its productivity is typical of 94 US departments (Pines and others,
# 2020): 2.2 patients an hour for a physician, and 1.1 for an NP or a PA.
name: small-changes
assumptions:
  - The department, its costs and its classes are made up.
  - Patients an hour are the means of 94 US departments (Pines and others, 2020).

arrivals: {per_day: 140, daily_cv: 8%}
acuity:
  - {name: urgent, share: 60%, target_minutes: 30, weight: 2}
  - {name: minor, share: 40%, target_minutes: 60}
priority: accumulating
patience: {mean_hours: 30}
productivity: {method: typical, patients_per_hour: 2.2}
providers:
  physician: {cost_per_hour: 250}
  pa: {cost_per_hour: 90, sees: [minor], productivity: {method: typical, patients_per_hour: 1.1}}
simulation: {replications: 50}

plans:
  current:
    schedule:
      shifts: ["07:00-15:00", "07:00-15:00", "07:30-16:00", "11:00-19:00", "12:00-20:00",
               "15:00-23:00", "15:00-23:00", "17:30-02:00", "23:00-07:00"]   # 18,250 a day
  one more:
    schedule: {method: benders, like: current, add: 1, hours: 8, max_moves: 0,
               allowed_starts: ["06:00-23:00"]}
  one fewer:
    schedule: {method: benders, like: current, remove: 1, max_moves: 0}
  two moved:
    schedule: {method: benders, like: current, max_moves: 2, keep: ["23:00-07:00"],
               allowed_starts: ["06:00-23:00"]}
  physician or PAs:
    # 2,200 more a day pays for one physician's shift, or for three PAs'.
    schedule: {method: benders, like: current, hours: 8, providers: [physician, pa],
               total_cost: 20450, max_moves: 0, allowed_starts: ["06:00-23:00"]}
