format_version: 1
name: rural
assumptions: []
arrivals:
  method: poisson
  per_day: 75.0
  scale: 1.0
  daily_cv: 0.0
productivity:
  method: typical
  factor: 1.0
  patients_per_hour: 2.0
  shift_hours: 8.0
  head_start: 1.7
patience:
  method: exponential
  mean_hours: 30.0
acuity: []
providers:
  physician:
    cost_per_hour: 200.0
    sees: null
    productivity: null
observed:
  mean_wait_min: 70.0
  lwbs_rate: null
  wait_by_hour_min: null
  wait_by_class_min: null
simulation:
  days: 28
  warmup_days: 2
  drain_days: 7
  replications: 10
  seed: 1
  precision: null
plans:
  current:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "07:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  move one:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "18:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  move two:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "12:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "18:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  move three:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "09:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "12:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "19:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  retime all:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "09:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "12:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "19:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "23:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  add a shift:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "07:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "19:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  drop a shift:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies: []
  extensions for a shift:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies:
      - method: extension-mdp
        cost_factor: 1.5
        alpha: null
        hours_per_day: 5.33
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        notice_hours: 2
        extra_hours: 2
        provider: physician
  extensions on top:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "07:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies:
      - method: extension-mdp
        cost_factor: 1.5
        alpha: null
        hours_per_day: 5.33
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        notice_hours: 2
        extra_hours: 2
        provider: physician
  surge calls for a shift:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies:
      - method: surge-mdp
        cost_factor: 1.5
        alpha: null
        hours_per_day: 5.33
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        response_rate: 0.3
        lead_hours: 2
        shift_hours: 8
        on_call: []
        standby_cost: 0.0
        pool: null
  surge calls on top:
    schedule:
      method: fixed
      shifts:
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "07:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "15:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "22:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies:
      - method: surge-mdp
        cost_factor: 1.5
        alpha: null
        hours_per_day: 5.33
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        response_rate: 0.3
        lead_hours: 2
        shift_hours: 8
        on_call: []
        standby_cost: 0.0
        pool: null
  meet the target:
    schedule:
      method: fixed
      shifts:
        - {start: "00:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "06:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "08:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "09:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "11:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "14:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "16:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "18:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
        - {start: "21:00", hours: 8.0, days: [Mon, Tue, Wed, Thu, Fri, Sat, Sun], count: 1}
    policies:
      - method: surge-mdp
        cost_factor: 1.5
        alpha: 1.0
        hours_per_day: null
        discount: 0.99
        abandonment: true
        max_waiting: null
        simplify: null
        response_rate: 0.3
        lead_hours: 2
        shift_hours: 6
        on_call: []
        standby_cost: 0.0
        pool: null
sweep: null
search: null
