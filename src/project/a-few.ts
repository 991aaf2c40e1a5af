/** Names the first of a list in a message, and counts the rest. */
export const aFew = (items: readonly string[]): string =>
  items.slice(0, 3).join(", ") + (items.length > 3 ? ` and ${items.length - 3} more` : "");
