// Shifts as the timeline holds them: `start_hour`, `hours`, `days`, `provider`, `locked` and an `id`.

export const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
export const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];
export const STEP = 0.5, SHORTEST = 1, LONGEST = 24;
let made = 0;

export const inADay = hour => ((Math.round(hour * 60) % 1440) + 1440) % 1440 / 60;
export const newShift = shift => ({locked: false, ...shift, id: ++made});

export function clock(hour) {
  const minutes = Math.round(inADay(hour) * 60), two = number => String(number).padStart(2, "0");
  return `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

export function label({start_hour: start, hours, days}) {
  const names = days.map(day => WEEKDAYS[day]);
  const isARun = days.length > 2 && days.at(-1) - days[0] === days.length - 1;
  const when = days.length === 7 ? "" : ` ${isARun ? `${names[0]}–${names.at(-1)}` : names.join(" ")}`;
  return `${clock(start)}–${clock(start + hours)}${when}`;
}

const plain = ({start_hour, hours, days, provider}) => ({start_hour, hours, days, provider});
const areAlike = (one, other) => JSON.stringify(plain(one)) === JSON.stringify(plain(other));

export function asDraft({shifts, extras}) {
  return {shifts: shifts.map(plain), locked: shifts.filter(shift => shift.locked).map(plain), extras};
}

export function fromDraft({shifts, locked, extras}) {
  const own = shifts.map(newShift);
  for (const each of locked) own.find(shift => !shift.locked && areAlike(shift, each)).locked = true;
  return {shifts: own, extras};
}

/** The same draft, with every shift that did not change in the row that it had. */
export function inTheRowsOf(before, draft) {
  const unplaced = [...draft.shifts];
  const take = suits => {
    const place = unplaced.findIndex(suits);
    return place < 0 ? null : unplaced.splice(place, 1)[0];
  };
  const rows = before.map(old => take(shift => areAlike(shift, old) && shift.locked === old.locked));
  const shifts = rows.map((row, place) => row ?? take(shift => shift.provider === before[place].provider));
  return {...draft, shifts: [...shifts.filter(Boolean), ...unplaced]};
}

/** With one shift changed, or removed by `null`. Given a `day`, its other days stay as they were. */
export function withChange(shifts, id, change, day = null) {
  return joined(id, shifts.flatMap(shift => {
    if (shift.id !== id) return [shift];
    const others = day === null ? [] : shift.days.filter(each => each !== day);
    const changed = change && {...shift, ...(others.length ? {days: [day]} : {}), ...change};
    return [changed, others.length && newShift({...shift, days: others})].filter(Boolean);
  }));
}

/** The shift with this `id` takes in each piece that is like it on other days. */
function joined(id, shifts) {
  const own = shifts.find(shift => shift.id === id);
  const piece = own && shifts.find(other => other.locked === own.locked && other.days.length
    && areAlike({...other, days: own.days}, own) && !other.days.some(day => own.days.includes(day)));
  if (!piece) return shifts;
  const whole = {...own, days: [...own.days, ...piece.days].sort()};
  return joined(id, shifts.filter(shift => shift !== piece).map(shift => shift === own ? whole : shift));
}

/** The start and length after a whole shift, or just its `start` or `finish`, moves by some hours. */
export function moved(shift, part, by) {
  const within = hours => Math.min(Math.max(LONGEST, shift.hours), Math.max(Math.min(SHORTEST, shift.hours), hours));
  const hours = part === "whole" ? shift.hours : within(shift.hours + (part === "start" ? -by : by));
  const start = shift.start_hour + {whole: by, start: shift.hours - hours, finish: 0}[part];
  return {start_hour: inADay(start), hours};
}
