/** The first moment of a period such as 2026 or 2026-03, or of the one after it. @param {string} key @param {number} step @param {boolean} isLocal */
function startOf(key, step, isLocal) {
  const parts = key.split("-").map(Number);
  const [year = 1, month = 1, day = 1] = parts.with(-1, Number(parts.at(-1)) + step);

  // The constructor would take a year under 100 for one after 1900.
  const start = isLocal ? new Date(2000, 0, 1) : new Date(0);
  isLocal ? start.setFullYear(year, month - 1, day) : start.setUTCFullYear(year, month - 1, day);
  return start;
}

/**
 * Some clocks have been put back from just after midnight into the day before. This gives when, and the second midnight.
 * @param {Date} midnight
 */
function relapseAfter(midnight) {
  const offsetAt = (/** @type {number} */ time) => new Date(time).getTimezoneOffset();
  const first = midnight.getTime();
  const second = first + (offsetAt(first + 12 * 3_600_000) - offsetAt(first)) * 60_000;
  for (let time = first; time < second; time += 60_000) {
    if (new Date(time).getDate() !== midnight.getDate()) {
      return { start: new Date(time), end: new Date(second) };
    }
  }
  return undefined;
}

/** The filter for the times or dates in a period. @param {string} name @param {string} key @param {{ isDate: boolean, isLocal: boolean }} how */
export function periodTest(name, key, { isDate, isLocal }) {
  const isZoned = isLocal && !isDate;
  const text = (/** @type {Date} */ time) =>
    isDate ? time.toISOString().slice(0, 10) : `${time.toISOString().slice(0, 19)}Z`;
  const [from, before] = [
    (/** @type {Date} */ time) => `${name} >= "${text(time)}"`,
    (/** @type {Date} */ time) => `${name} < "${text(time)}"`,
  ];
  const [start, end] = [startOf(key, 0, isZoned), startOf(key, 1, isZoned)];
  const [early, late] = isZoned ? [relapseAfter(start), relapseAfter(end)] : [];

  // The first and the last period hold all that a zone moves out of the calendar, and no filter can name what is beyond.
  const tests = [
    !"0001-01-01".startsWith(key) && from(start),
    !"9999-12-31".startsWith(key) && before(late?.end ?? end),
    early && `(${before(early.start)} OR ${from(early.end)})`,
    late && `(${before(end)} OR ${from(late.start)})`,
  ];
  return tests.filter(Boolean).join(" AND ");
}

/** Every period from one to another, or undefined if they are more than `most`. @param {string} first @param {string} last @param {number} most */
export function periodsBetween(first, last, most) {
  const all = Array.from({ length: most }, (_, step) =>
    startOf(first, step, false).toISOString().slice(0, first.length),
  );
  return all.includes(last) ? all.slice(0, all.indexOf(last) + 1) : undefined;
}
