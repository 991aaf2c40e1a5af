import { defined } from "../xml/index.js";
import type { Annotated, Memory, RecordedUnit } from "./model.js";

/**
 * What reading the written memory would give `reconcile`, without writing it. Undefined where markup would move an
 * attribute or an element, and so might change a key.
 */
export function asRecorded({ layout, header, identities, flows }: Annotated): Memory | undefined {
  const { tree, rules, spans, units } = layout;
  if (
    tree.fragment ||
    spans.size > 0 ||
    units.some(({ kind, element }) => kind !== "tu" || rules.its.of(element).idValue)
  )
    return undefined;
  return {
    header,
    units: units.map((unit): RecordedUnit => {
      const { index, kind, content, canonical, text, crc, type, preserve, flow, element } = unit;
      const { id, version, history, ti } = defined(identities[index]);
      const te = flows.get(defined(flow));
      return {
        id,
        version,
        history,
        ti,
        kind,
        content,
        canonical,
        text,
        crc,
        intact: true,
        type,
        flag: "normal",
        preserve,
        paragraph: flow,
        own: none,
        te,
        element,
      };
    }),
  };
}

const none = (): undefined => undefined;
