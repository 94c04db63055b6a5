# Sixteen 7-hour shifts, placed with and without knowing that arrivals are random and that
# physicians slow down over a shift.
#
# The department of N. Ganjoughaghi, "Improving Emergency Department Efficiency: A Study of
# Physician Scheduling Strategies to Reduce Patient Wait Times", PhD thesis, University of
# Calgary, 2024, chapter 2. Some inputs stand in for unpublished ones, so the waits differ from its.
name: thesis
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
simulation: {days: 70, warmup_days: 2, replications: 100, seed: 1}

plans:
  head-count:   # mean arrivals against a flat rate per physician
    schedule:
      method: benders
      count: 16
      hours: 7
      min_on_duty: 0
      abandonment: false
      stochastic: false
      varying_productivity: false
  optimised:
    schedule: {method: benders, count: 16, hours: 7, min_on_duty: 0, abandonment: false}
