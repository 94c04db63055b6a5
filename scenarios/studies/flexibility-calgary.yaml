# What flexibility is worth at equal hours, when days vary as Poisson allows and as they do at the
# University of Iowa (daily_cv 0.077, from the data of the R package fastTS).
# The Calgary department, with its real roster or one 7-hour shift fewer and surge calls.
name: flexibility-calgary
assumptions:
  - Arrival rates were read from a figure in Sun, Liu and Ouyang (SSRN 3963226).
  - The 6-hour curve is not published. It has the shape of Ganjoughaghi (2024), Table 3.3, scaled
    to what the published daily total leaves.
  - Mean patience of 60 hours is assumed; it gives about 3% LWBS.
  - The productivity factor of 1.02 is calibrated to the observed mean wait of 106.4 minutes.

arrivals:
  per_hour: [5.03, 4.21, 3.62, 3.04, 2.96, 2.87, 3.46, 4.88, 6.18, 7.33, 8.68, 10.03,
             9.36, 8.99, 8.96, 8.88, 8.15, 7.53, 7.81, 7.78, 7.22, 6.81, 6.53, 6.14]
productivity:
  method: hourly
  patients_per_hour:   # new patients in each hour of a shift, by its length
    6: [2.40, 1.65, 1.24, 1.05, 0.86, 0.90]
    7: [3.67, 2.32, 1.76, 1.57, 1.42, 1.22, 0.51]
    8: [3.34, 2.35, 1.65, 1.31, 1.12, 1.18, 0.92, 0.30]
  factor: 1.02
patience: {mean_hours: 60}
simulation: {days: 70, warmup_days: 2, replications: 100, seed: 1}

plans:
  current:
    schedule:
      method: fixed
      shifts: ["00:00-07:00", "06:00-13:00", "07:00-14:00", "08:00-16:00", "10:00-16:00",
               "10:00-18:00", "12:00-20:00", "14:00-21:00", "16:00-23:00", "16:00-24:00",
               "18:00-01:00", "20:00-03:00", "23:00-06:00"]
  retimed:
    schedule: {method: local-search, like: current}
  one fewer:   # without the shift at 07:00; its starts are placed anew below
    schedule:
      shifts: ["00:00-07:00", "06:00-13:00", "08:00-16:00", "10:00-16:00", "10:00-18:00",
               "12:00-20:00", "14:00-21:00", "16:00-23:00", "16:00-24:00", "18:00-01:00",
               "20:00-03:00", "23:00-06:00"]
  flexible:
    schedule: {method: local-search, like: one fewer}
    policies:
      - {method: surge-mdp, alpha: 120, response_rate: 0.3}

sweep:
  arrivals.daily_cv: [0, 0.077]
  plans.flexible.policies.0.alpha: [80, 110, 140, 180, 230]
