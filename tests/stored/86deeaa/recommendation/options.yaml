# Written by simed recommend: today's plan, then every option. simed run accepts it.
name: rural
arrivals:
  per_day: 75
productivity:
  method: typical
  patients_per_hour: 2.0
patience:
  mean_hours: 30
providers:
  physician:
    cost_per_hour: 200
observed:
  mean_wait_min: 70
simulation:
  days: 28
  replications: 10
plans:
  current:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
  move one:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "18:00-02:00"
        - "22:00-06:00"
  move two:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "08:00-16:00"
        - "12:00-20:00"
        - "14:00-22:00"
        - "18:00-02:00"
        - "22:00-06:00"
  move three:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "09:00-17:00"
        - "12:00-20:00"
        - "14:00-22:00"
        - "19:00-03:00"
        - "22:00-06:00"
  retime all:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "09:00-17:00"
        - "12:00-20:00"
        - "15:00-23:00"
        - "19:00-03:00"
        - "23:00-07:00"
  add a shift:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "19:00-03:00"
        - "22:00-06:00"
  drop a shift:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
  extensions for a shift:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
    policies:
      - method: extension-mdp
        hours_per_day: 5.33
        cost_factor: 1.5
        provider: physician
  extensions on top:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
    policies:
      - method: extension-mdp
        hours_per_day: 5.33
        cost_factor: 1.5
        provider: physician
  surge calls for a shift:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
    policies:
      - method: surge-mdp
        hours_per_day: 5.33
        cost_factor: 1.5
        provider: physician
        shift_hours: 8.0
        response_rate: 0.3
  surge calls on top:
    schedule:
      method: fixed
      shifts:
        - "06:00-14:00"
        - "07:00-15:00"
        - "08:00-16:00"
        - "14:00-22:00"
        - "15:00-23:00"
        - "22:00-06:00"
    policies:
      - method: surge-mdp
        hours_per_day: 5.33
        cost_factor: 1.5
        provider: physician
        shift_hours: 8.0
        response_rate: 0.3
  meet the target:
    schedule:
      method: fixed
      shifts:
        - "00:00-08:00"
        - "06:00-14:00"
        - "08:00-16:00"
        - "09:00-17:00"
        - "11:00-19:00"
        - "14:00-22:00"
        - "16:00-00:00"
        - "18:00-02:00"
        - "21:00-05:00"
    policies:
      - method: surge-mdp
        alpha: 1.0
        provider: physician
        shift_hours: 6
        response_rate: 0.3
        cost_factor: 1.5
