const SECONDS: Readonly<Record<string, number>> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
  month: 2_629_800,
  year: 31_557_600,
};

/**
 * A date as people give it to `git log`: ISO 8601, "yesterday", "today" or "3 weeks ago". A day without a time is its
 * start in the local zone, or with `wantsEnd` its end. Undefined for anything else.
 */
export function parseDate(text: string, wantsEnd: boolean, now: Date = new Date()): Date | undefined {
  const words = text.trim().toLowerCase();
  const [, count, unit] = /^(\d+)[ .]*(second|minute|hour|day|week|month|year)s?(?:[ .]+ago)?$/.exec(words) ?? [];
  if (unit) return new Date(now.getTime() - Number(count) * SECONDS[unit] * 1000);
  if (words === "now") return now;
  const isDay = /^(today|yesterday|\d{4}-\d\d-\d\d)$/.test(words);
  if (!isDay && !/\b\d{4}\b/.test(words)) return undefined;
  const date = /^\d/.test(words) || !isDay ? new Date(isDay ? `${words}T00:00` : text) : new Date(now);
  if (words === "yesterday") date.setDate(date.getDate() - 1);
  if (isDay && wantsEnd) date.setHours(23, 59, 59, 999);
  else if (isDay) date.setHours(0, 0, 0, 0);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Such as `3 weeks ago`. */
export function timeAgo(date: Date, now: Date = new Date()): string {
  const seconds = Math.max(0, (now.getTime() - date.getTime()) / 1000);
  const [unit, length] = Object.entries(SECONDS).findLast(([, own]) => seconds >= 2 * own) ?? ["second", 1];
  const count = Math.floor(seconds / length);
  return `${count} ${unit}${count === 1 ? "" : "s"} ago`;
}
