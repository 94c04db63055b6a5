# Fifteen 6-hour shifts that run two hours longer when enough patients wait, against a roster
# that spends about the same hours on shifts that are always long.
#
# The department of Ganjoughaghi's thesis (University of Calgary, 2024), chapter 3.
name: extension
assumptions:
  - The hourly arrival profile is a stand-in, from Sun, Liu and Ouyang (SSRN 3963226), scaled to
    the thesis's 161 patients a day.
  - Mean patience is not published. 70 hours stands in, from the thesis's waits and LWBS shares.

arrivals:
  per_hour: [5.03, 4.21, 3.62, 3.04, 2.96, 2.87, 3.46, 4.88, 6.18, 7.33, 8.68, 10.03,
             9.36, 8.99, 8.96, 8.88, 8.15, 7.53, 7.81, 7.78, 7.22, 6.81, 6.53, 6.14]
  scale: 1.0291
productivity:
  method: hourly
  patients_per_hour:   # the thesis's Table 3.3
    6: [3.48, 2.39, 1.79, 1.52, 1.24, 1.31]
    8: [3.17, 2.45, 1.83, 1.57, 1.45, 1.39, 1.01, 0.53]
patience: {mean_hours: 70}

plans:
  static:
    schedule: {method: local-search, count: 15, hours: [6, 8], total_hours: 96}
  flexible:
    schedule: {method: local-search, count: 15, hours: 6}
    policies:
      # alpha is what an extension costs in patient-hours of waiting. This one spends about 96 h.
      - {method: extension-mdp, alpha: 8, simplify: card}
