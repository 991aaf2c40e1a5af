/** SOURCE_DATE_EPOCH makes output reproducible. */
export function now(): Date {
  const seconds = Number(process.env.SOURCE_DATE_EPOCH);
  return seconds > 0 ? new Date(seconds * 1000) : new Date();
}
