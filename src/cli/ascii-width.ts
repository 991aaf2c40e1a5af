/**
 * Stands in for string-width in the bundle. yargs lays its help out on every run, our help is ASCII,
 * and the real module spends 40 ms loading Unicode data.
 */
export default (text: string): number => text.length;
