import type { Leaf } from "../xml/index.js";

/** Oxygen's marks for tracked changes and review comments. They are no part of a sentence, which reads as accepted. */

const MARK = /<\?oxy_(?:insert|delete|comment|attributes)/;

export const holdsChangeMarks = (text: string): boolean => MARK.test(text);

export const isChangeMark = (leaf: Leaf): boolean => leaf.type === "instruction" && MARK.exec(leaf.raw)?.index === 0;
