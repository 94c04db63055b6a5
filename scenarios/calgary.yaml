# A real roster against the same shifts at better times.
#
# The main area of a Calgary emergency department, January to July 2015. Arrivals, shifts and the
# 7- and 8-hour curves are from Sun, Liu and Ouyang, "Time-Varying Physician Productivity and
# Implications for Emergency Department Modeling and Staffing" (SSRN 3963226).
name: calgary
assumptions:
  - Arrival rates were read from a figure in Sun, Liu and Ouyang (SSRN 3963226).
  - The 6-hour curve is not published. It has the shape of Ganjoughaghi (2024), Table 3.3, scaled
    to what the published daily total leaves.
  - The night shifts' factor of 1.14 is fitted to the assessments by hour in the same paper.
  - Mean patience of 60 hours is assumed; it gives about 3% LWBS.
  - The productivity factor of 0.999 is calibrated to the observed mean wait of 106.4 minutes.

arrivals:
  per_hour: [5.03, 4.21, 3.62, 3.04, 2.96, 2.87, 3.46, 4.88, 6.18, 7.33, 8.68, 10.03,
             9.36, 8.99, 8.96, 8.88, 8.15, 7.53, 7.81, 7.78, 7.22, 6.81, 6.53, 6.14]
productivity:
  method: hourly
  patients_per_hour:   # new patients in each hour of a shift, by its length
    6: [2.40, 1.65, 1.24, 1.05, 0.86, 0.90]
    7: [3.67, 2.32, 1.76, 1.57, 1.42, 1.22, 0.51]
    8: [3.34, 2.35, 1.65, 1.31, 1.12, 1.18, 0.92, 0.30]
  assumed: [6]
  factor: 0.999
productivity_by_start: {"22:00-02:00": 1.14}
patience: {mean_hours: 60}
observed:
  mean_wait_min: 106.4
  wait_by_hour_min: [153.8, 148.8, 157.9, 144.5, 126.1, 110.9, 93.9, 72.6, 66.6, 58.5, 56.9, 67.3,
                     82.6, 95.1, 105.1, 106.6, 109.9, 113.7, 111.9, 122.5, 132.8, 144.7, 145.4, 150.2]
simulation: {days: 70, warmup_days: 2, replications: 100, seed: 1}

plans:
  current:
    schedule:
      method: fixed
      shifts: ["00:00-07:00", "06:00-13:00", "07:00-14:00", "08:00-16:00", "10:00-16:00",
               "10:00-18:00", "12:00-20:00", "14:00-21:00", "16:00-23:00", "16:00-24:00",
               "18:00-01:00", "20:00-03:00", "23:00-06:00"]
  retimed:
    # The nights stay as they are, so that no gain rests on their factor holding for other shifts.
    schedule: {method: benders, like: current, keep: ["23:00-06:00", "00:00-07:00"],
               allowed_starts: ["06:00-21:00"]}
