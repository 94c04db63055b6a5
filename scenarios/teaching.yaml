# A teaching department with residents and busy Mondays, whose roster is the same every day.
name: teaching
assumptions:
  - The department, its costs and its weekdays are made up.

arrivals:
  per_day: 135
  by_weekday: [1.2, 1.08, 1, 1, 1, 0.86, 0.86]
productivity: {method: typical, patients_per_hour: 2.2}
patience: {mean_hours: 20}
providers:
  physician: {cost_per_hour: 250}
  resident:
    cost_per_hour: 40
    productivity: {method: typical, patients_per_hour: 1.2}  # net of the supervisor's time
    supervised_by: physician
    per_supervisor: 2
cover:
  physician: {"00:00-24:00": 1, "10:00-22:00": 2}
simulation: {replications: 40}

plans:
  current:
    schedule:
      shifts:
        - "07:00-15:00"
        - "09:00-17:00"
        - "11:00-19:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "18:00-02:00"
        - "23:00-07:00"
        - {start: "09:00", hours: 8, provider: resident}
        - {start: "17:00", hours: 8, provider: resident}
        - {start: "21:00", hours: 8, provider: resident}
  one more on Mondays:
    schedule: {like: current, add: 1, days: [Mon], max_moves: 0}
  same hours, by weekday:
    schedule: {like: current, weekly: true}
