name: North
assumptions:
  - Mean patience of 60 hours is assumed.
  - The productivity factor of 1.28 is calibrated to the observed mean wait of 25 minutes.
arrivals:
  per_day: 73.9726
productivity:
  method: typical
  patients_per_hour: 2
  factor: 1.28
patience:
  mean_hours: 60
observed:
  mean_wait_min: 25.0
plans:
  current:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
  draft:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "11:00-19:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
  one more:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "17:00-01:00"
        - "22:00-06:00"
providers:
  physician:
    cost_per_hour: 200
