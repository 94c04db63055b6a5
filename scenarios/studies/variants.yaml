# Ganjoughaghi (2024), Tables 2.4 and 2.5: rosters of 15, 16 and 17 shifts, placed with mean or
# random draws, and with flat (NV) or varying (V) productivity.
name: variants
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
  15 NV-deterministic:
    schedule:
      <<: &thesis {method: benders, hours: 7, min_on_duty: 0, abandonment: false}
      count: 15
      stochastic: false
      varying_productivity: false
  15 V-deterministic:
    schedule: {<<: *thesis, count: 15, stochastic: false}
  15 NV-stochastic:
    schedule: {<<: *thesis, count: 15, varying_productivity: false}
  15 V-stochastic:
    schedule: {<<: *thesis, count: 15}
  16 NV-deterministic:
    schedule: {<<: *thesis, count: 16, stochastic: false, varying_productivity: false}
  16 V-deterministic:
    schedule: {<<: *thesis, count: 16, stochastic: false}
  16 NV-stochastic:
    schedule: {<<: *thesis, count: 16, varying_productivity: false}
  16 V-stochastic:
    schedule: {<<: *thesis, count: 16}
  17 NV-deterministic:
    schedule: {<<: *thesis, count: 17, stochastic: false, varying_productivity: false}
  17 V-deterministic:
    schedule: {<<: *thesis, count: 17, stochastic: false}
  17 NV-stochastic:
    schedule: {<<: *thesis, count: 17, varying_productivity: false}
  17 V-stochastic:
    schedule: {<<: *thesis, count: 17}
