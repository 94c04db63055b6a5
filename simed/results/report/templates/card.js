// This gives the words of simed/results/advice.py; a test in a browser holds the two together.
const policies = JSON.parse(document.getElementById("policies").textContent);
const [day, hour, waiting, advice, recent] =
  ["day", "hour", "waiting", "advice", "recent"].map(id => document.getElementById(id));
const wrap = (value, size) => (value % size + size) % size;
const two = number => String(number).padStart(2, "0");
const clock = time => `${two(wrap(Math.floor(time), 24))}:${two(wrap(Math.round(60 * time), 60))}`;
const now = () => 24 * day.selectedIndex + hour.selectedIndex;
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
// By policy, then hour of the week, so that what was entered stays true as the clock moves on.
const acted = policies.map(() => new Map());

function most(policy, time) {
  return policy.extension ? policy.offers[wrap(time, policy.cycle_hours)].length : 1;
}

function recentTimes(policy) {
  return Array.from({length: policy.hours_back}, (_, age) => wrap(now() - age - 1, 168));
}

function askAboutRecent() {
  recent.replaceChildren(...policies.flatMap((policy, index) => {
    const boxes = recentTimes(policy).flatMap(time => Array.from({length: most(policy, time)}, (_, n) => {
      const name = `${policy.extension ? "extended" : "answered"}-${clock(time)}`;
      const box = make("input", {type: "checkbox", name, checked: (acted[index].get(time) ?? 0) > n});
      box.oninput = () => acted[index].set(time, recent.querySelectorAll(`[name="${name}"]:checked`).length);
      const shift = policy.extension ? ` (${policy.offers[time % policy.cycle_hours][n]})` : "";
      return make("label", {}, box, clock(time) + shift);
    }));
    const question = policy.extension ? "Shifts extended at" : "Calls answered at";
    return boxes.length ? [make("fieldset", {}, make("legend", {}, question), ...boxes)] : [];
  }));
}

function instruction(policy, time, action) {
  if (policy.surge) {
    const {shift_hours, lead_hours} = policy.surge;
    return action ? `Call ${policy.someone} in, for ${shift_hours} h from ${clock(time + lead_hours)}.` : "Do not call.";
  }
  const shifts = policy.offers[time].slice(0, action).join(" and ");
  return action ? `Extend the shift${action > 1 ? "s" : ""} ${shifts} by ${policy.extension.extra_hours} h.` : "Do not extend.";
}

function decide(policy, index, count) {
  const time = now() % policy.cycle_hours;
  const lately = recentTimes(policy).map(then => acted[index].get(then) ?? 0);
  if (policy.pool && lately.filter(Boolean).length >= policy.pool) {
    return [0, "Do not call.", `The pool of ${policy.pool} is already at work or on the way.`];
  }
  const history = lately.slice(0, policy.depth).join(",");
  const thresholds = policy.thresholds[time]?.[history];
  if (!thresholds) return [0, "Do not extend.", `No shift is up for a decision at ${clock(time)}.`];
  const action = thresholds.filter(least => least !== null && count >= least).length;
  const deciding = thresholds[Math.max(0, action - 1)];
  let reason = `At ${clock(time)} ` + (deciding === null
    ? "this policy does not act, however many wait."
    : `the threshold is ${deciding} waiting, and there are ${count}.`);
  if (action && thresholds[action] != null) reason += ` The next shift is extended from ${thresholds[action]}.`;
  return [action, instruction(policy, time, action), reason];
}

function advise() {
  if (waiting.value === "" || !waiting.validity.valid) {
    advice.replaceChildren(make("p", {}, "Enter the number of patients not yet seen by a physician."));
    return;
  }
  advice.replaceChildren(...policies.map((policy, index) => {
    const [action, words, reason] = decide(policy, index, waiting.valueAsNumber);
    return make("p", {className: action ? "act" : ""}, make("b", {}, words), " ", reason);
  }));
}

day.append(...["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"].map(name => new Option(name)));
hour.append(...Array.from({length: 24}, (_, time) => new Option(clock(time))));
const weekly = policies.some(policy => policy.cycle_hours > 24);
document.getElementById("day-field").hidden = !weekly;
day.selectedIndex = wrap(new Date().getDay() - 1, 7);
hour.selectedIndex = new Date().getHours();
let shown = now();
day.oninput = hour.oninput = () => {
  // With no day to choose, a step from 23:00 to 00:00 goes forward.
  if (!weekly) day.selectedIndex = Math.floor(wrap(shown + wrap(now() - shown + 12, 24) - 12, 168) / 24);
  shown = now();
  for (const [index, policy] of policies.entries()) {
    for (const time of acted[index].keys()) {
      if (wrap(shown - time, 168) > policy.hours_back) acted[index].delete(time);
    }
  }
  askAboutRecent();
};
document.forms[0].oninput = advise;
document.forms[0].onsubmit = event => event.preventDefault();
askAboutRecent();
advise();
