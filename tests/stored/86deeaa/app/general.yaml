# Written by simed fit, from 4,669 arrivals on 56 days, 2025-01-06 to 2025-03-02.
# Check it against the fit report, then calibrate it with: simed calibrate
name: General

# These are shown with every result.
assumptions:
  - The shifts were inferred from when each physician took patients. A last hour in which nobody
    is ever taken cannot be seen. Check the current roster, or give --roster.
  - The productivity factor of 1.004 is calibrated to the observed mean wait of 128.18 minutes.
  - Mean patience is calibrated to the observed LWBS share of 5.70%.
# Patients an hour, from midnight. daily_cv is the variation between days.
arrivals:
  per_hour: [2.839, 2.143, 2.054, 1.661, 1.375, 1.679, 2.089, 2.607, 3.214, 3.75, 4.411, 4.804,
        4.946, 4.143, 5.036, 4.714, 4.536, 4.107, 4.339, 4.554, 4.0, 3.339, 4.0, 3.036]
  daily_cv: 0.083

# New patients in each hour of a shift while anyone waits, by its length.
productivity:
  method: hourly
  patients_per_hour:
    6: [3.46, 2.38, 1.64, 1.32, 1.27, 1.14]
    8: [3.41, 2.29, 1.97, 1.52, 1.29, 1.25, 1.02, 0.54]
  factor: 1.004

# From the waits, and the share who left without being seen.
patience:
  mean_hours: 40.18

# Most urgent first. Add target_minutes to a class to see how often it is met.
acuity:
  - {name: "2", share: 0.2011}
  - {name: "3", share: 0.5007}
  - {name: "4", share: 0.2981}

# What the log showed. simed calibrate aims for it, and the report draws it.
observed:
  lwbs_rate: 0.05697
  mean_wait_min: 128.18
  wait_by_class_min:
    '2': 20.99
    '3': 71.29
    '4': 317.66
  wait_by_hour_min: [213.3, 184.6, 214.1, 194.9, 192.3, 159.5, 110.0, 58.8, 61.1, 67.1, 70.7,
        56.0, 69.1, 102.5, 104.9, 98.4, 128.4, 84.2, 142.3, 162.4, 183.5, 213.8, 229.1, 233.5]
simulation:
  days: 70
  warmup_days: 7
  replications: 100
  seed: 1

# The first plan is the baseline.
plans:
  current:
    schedule:
      method: fixed
      shifts:
        - "07:00-15:00"
        - "07:00-15:00"
        - "09:00-15:00"
        - "12:00-18:00"
        - "15:00-23:00"
        - "17:00-23:00"
        - "23:00-07:00"
  retimed:
    schedule:
      method: local-search
      like: current
      min_on_duty: 1
