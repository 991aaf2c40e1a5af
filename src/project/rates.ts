import { BANDS } from "../match/index.js";
import { isLanguageTag } from "../rules/index.js";

export const RATES_EXPECTED = `null, or an object such as {"currency": "EUR", "perWord": {"de": 0.2}, "weights": {"leveraged": 0.3}}, with weights from 0 to 1 for any of ${BANDS.join(", ")}`;

const isAmount = (value: unknown): value is number => typeof value === "number" && value >= 0 && Number.isFinite(value);

const everyEntry = (value: unknown, test: (key: string, value: unknown) => boolean): boolean =>
  typeof value === "object" &&
  value !== null &&
  !Array.isArray(value) &&
  Object.entries(value).every(([key, each]) => test(key, each));

export const isRates = (rates: unknown): boolean =>
  everyEntry(rates, (key, value) => {
    if (key === "currency") return typeof value === "string" && /^[A-Z]{3}$/.test(value);
    if (key === "weights")
      return everyEntry(
        value,
        (band, weight) => BANDS.some((each) => each === band) && isAmount(weight) && weight <= 1,
      );
    const isPrice = (language: string, price: unknown): boolean =>
      (language === "*" || isLanguageTag(language)) && isAmount(price);
    return key === "perWord" && (isAmount(value) || everyEntry(value, isPrice));
  });
