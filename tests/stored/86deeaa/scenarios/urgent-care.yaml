name: urgent-care
assumptions:
  - The clinic is made up.
arrivals:
  per_hour: [0, 0, 0, 0, 0, 0, 0, 0, 5, 5, 5, 4, 4, 4, 4, 4, 4, 5, 5, 4, 4, 3, 0, 0]
productivity:
  method: typical
  patients_per_hour: 3.3
patience:
  mean_hours: 12
providers:
  physician:
    cost_per_hour: 180
  np:
    cost_per_hour: 80
    productivity:
      method: typical
      patients_per_hour: 2
overtime: until-empty
plans:
  current:
    schedule:
      shifts:
        - 8a-8p
        - 10a-10p
  one shift later:
    schedule:
      shifts:
        - 8a-8p
        - 11a-11p
        - {start: 9a, hours: 5, days: [Mon, Sat], provider: np}
  evening NP:
    schedule:
      shifts:
        - 8a-8p
        - 10a-10p
        - {start: 4p, end: 10p, provider: np}
simulation:
  days: 7
  warmup_days: 1
  replications: 2
