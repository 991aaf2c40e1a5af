export const number = (value: number): string => String(value).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count: number, noun: string): string => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Columns of numbers and percentages are set to the right. */
export function table(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => (typeof cell === "number" ? number(cell) : cell)));
  const columns = (cells[0] ?? []).map((_, column) => ({
    width: cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    right: cells.length > 1 && cells.slice(1).every((row) => /^[\d,.]*%?$/.test(row[column] ?? "")),
  }));
  const line = (row: readonly string[]): string =>
    columns
      .map(({ width, right }, column) =>
        right ? row[column]?.padStart(width) : row[column]?.padEnd(column === columns.length - 1 ? 0 : width),
      )
      .join("  ")
      .trimEnd();
  return cells.map(line).join("\n");
}

/** A path as it can be pasted into a shell. */
export const argument = (text: string): string =>
  /^[\w./:@=,+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
