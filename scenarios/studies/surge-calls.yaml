# Ganjoughaghi (2024), Figure 4.3: 14 shifts and surge calls, by response rate and alpha.
name: surge-calls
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
  flexible:
    schedule: {method: local-search, count: 14, hours: 7, min_on_duty: 0, abandonment: false}
    policies:
      - {method: surge-mdp, alpha: 60, response_rate: 0.3, abandonment: false}

sweep:
  plans.flexible.policies.0.response_rate: [0.05, 0.1, 0.2, 0.3, 0.5, 1.0]
  plans.flexible.policies.0.alpha: [0, 5, 10, 15, 20, 30, 45, 65, 90, 130, 200, 300, 400, 700]
