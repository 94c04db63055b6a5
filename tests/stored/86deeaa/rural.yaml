name: rural
arrivals:
  per_day: 75
productivity:
  method: typical
  patients_per_hour: 2.0
patience:
  mean_hours: 30
providers:
  physician:
    cost_per_hour: 200
observed:
  mean_wait_min: 70
simulation:
  days: 28
  replications: 10
plans:
  current:
    schedule:
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
