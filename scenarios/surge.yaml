# Fourteen 7-hour shifts and surge calls, against fifteen shifts: about the same hours.
#
# The department of Ganjoughaghi's thesis (University of Calgary, 2024), chapter 4.
name: surge
assumptions:
  - The hourly arrival profile is a stand-in, from Sun, Liu and Ouyang (SSRN 3963226), scaled to
    the thesis's 161 patients a day.
  - Mean patience is not published. 70 hours stands in, from the thesis's waits and LWBS shares.

arrivals:
  per_hour: [5.03, 4.21, 3.62, 3.04, 2.96, 2.87, 3.46, 4.88, 6.18, 7.33, 8.68, 10.03,
             9.36, 8.99, 8.96, 8.88, 8.15, 7.53, 7.81, 7.78, 7.22, 6.81, 6.53, 6.14]
  scale: 1.0291
productivity: {method: weibull}
patience: {mean_hours: 70}

plans:
  static:
    schedule: {method: local-search, count: 15, hours: 7}
  flexible:
    schedule: {method: local-search, count: 14, hours: 7}
    policies:
      # alpha is what a surge shift costs in patient-hours of waiting. This one spends about 105 h.
      - {method: surge-mdp, alpha: 150, response_rate: 0.3, simplify: card}
