# A made-up department, for simed run, sweep and search.
arrivals: {per_day: 100}                                    # with a usual daily pattern
productivity: {method: typical, patients_per_hour: 1.8}     # fast at first, slow at the end
patience: {mean_hours: 24}                                  # some leave without being seen
plans:
  today:
    schedule: {shifts: [6a-2p, 6a-2p, 8a-4p, 2p-10p, 2p-10p, 4p-12a, 10p-6a, 10p-6a]}
  retimed:
    schedule: {method: benders, like: today, max_moves: 2}  # the best two shifts to move
  flexible:
    schedule: {from: retimed}
    policies: [{method: extension-mdp, hours_per_day: 2}]   # when to ask someone to stay
sweep:
  arrivals.per_day: [90, 100, 110]
search:
  vary: {plans.flexible.policies.0.hours_per_day: {low: 1, high: 4, step: 0.5}}
  at_most: {mean_wait_min: 35}                              # with the fewest hours
