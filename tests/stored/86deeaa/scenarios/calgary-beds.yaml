name: calgary-beds
assumptions:
  - Arrival rates were read from a figure in Sun, Liu and Ouyang (SSRN 3963226).
  - The 6-hour curve is not published. It has the shape of Ganjoughaghi (2024), Table 3.3,
    scaled to what the published daily total leaves.
  - Treatment takes as long as a discharged patient is in a bed (Li, Sun and Hong, Table 1). 
    Boarding is what an admitted patient's time in a bed adds to that.
  - The 50 beds are approximate. The weights are inverse to the classes' published waits.
  - Mean patience of 60 hours is assumed; it gives about 3% LWBS.
  - The productivity factor of 1.0224 is calibrated to the observed mean wait of 106.4 minutes.
arrivals:
  per_hour: [5.03, 4.21, 3.62, 3.04, 2.96, 2.87, 3.46, 4.88, 6.18, 7.33, 8.68, 10.03, 9.36, 8.99,
    8.96, 8.88, 8.15, 7.53, 7.81, 7.78, 7.22, 6.81, 6.53, 6.14]
productivity:
  method: hourly
  patients_per_hour:
    6: [2.4, 1.65, 1.24, 1.05, 0.86, 0.9]
    7: [3.67, 2.32, 1.76, 1.57, 1.42, 1.22, 0.51]
    8: [3.34, 2.35, 1.65, 1.31, 1.12, 1.18, 0.92, 0.3]
  assumed: [6]
  factor: 1.0224
patience:
  mean_hours: 60
acuity:
  - {name: CTAS2, share: 0.41, weight: 1.26}
  - {name: CTAS3, share: 0.408, weight: 1.0}
  - {name: CTAS4-5, share: 0.182, weight: 1.09}
priority: strict
beds: 50
pathway:
  - method: bed
  - method: assessment
  - method: task
    name: treatment
    by_acuity:
      CTAS2:
        minutes: {mean: 219, sd: 188}
      CTAS3:
        minutes: {mean: 176, sd: 167}
      CTAS4-5:
        minutes: {mean: 121, sd: 133}
  - method: boarding
    by_acuity:
      CTAS2: {share: 0.346, minutes: {mean: 382, sd: 395}}
      CTAS3: {share: 0.236, minutes: {mean: 438, sd: 390}}
      CTAS4-5: {share: 0.111, minutes: {mean: 467, sd: 398}}
stay_target_hours: 8
observed:
  mean_wait_min: 106.4
plans:
  current:
    schedule:
      shifts:
        - "00:00-07:00"
        - "06:00-13:00"
        - "07:00-14:00"
        - "08:00-16:00"
        - "10:00-16:00"
        - "10:00-18:00"
        - "12:00-20:00"
        - "14:00-21:00"
        - "16:00-23:00"
        - "16:00-24:00"
        - "18:00-01:00"
        - "20:00-03:00"
        - "23:00-06:00"
  boarding halved:
    schedule:
      from: current
    changes:
      pathway.3.by_acuity.CTAS2.minutes: {mean: 191, sd: 198}
      pathway.3.by_acuity.CTAS3.minutes: {mean: 219, sd: 195}
      pathway.3.by_acuity.CTAS4-5.minutes: {mean: 233, sd: 199}
simulation:
  days: 7
  warmup_days: 1
  replications: 1
