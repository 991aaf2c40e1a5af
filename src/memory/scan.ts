import { detached } from "../xml/index.js";
import type { Layout } from "./layout.js";
import { UNIT_ID } from "./ledger.js";
import { TOOL_NAME } from "./markup.js";
import type { Annotated, FlowIdentity, Header, Incarnation, UnitIdentity } from "./model.js";
import type { Flow } from "./unit.js";
import { isWrittenAs } from "./write.js";

/**
 * Short cuts for markup that is exactly as we wrote it, which is nearly all that is ever read. Each result is
 * proved by writing it back. Where that fails the caller parses the document in full.
 */

export const ROOT =
  / xmlns:tm="urn:X-etsi-xml-tm-tags"(?: xmlns:tmg="urn:xmltm-git:1")? tm:id="(\w+)" tm:te="(\d+)" tm:ta="(\d+)" tm:version="[\d.]+" tm:date="\w*" tm:source-language="([\w-]+)"(?: tm:target-language="[\w-]+")? tm:xmltm-version="2.0" tm:tool-name="xmltm-git" tm:tool-version="([\w.+-]*)"(?: tm:doctype-\w+="[^"]*")*(?: tmg:escapes="(\w+)")?(?: tmg:seal="\w+")?(?=\s*>)/;
const WRAPPERS = /<\/?tm:(?:t[euih]|vh|mh)(?: [^>]*)?>/g;
const NOT_ONLY_WRAPPERS = /<tm:(?:ta|span) | subflow="no"| tmg:empty=/;
const TAGS =
  /<tm:(?:vh version="([\d.]+)" date="(\w*)"|te id="(e\d+)" tu="(\d+)" version="([\d.]+)"|(t[uaih]) id="([uai][\d.]+)" crc="(\w+)" version="([\d.]+)"(?: flag="normal" type="\w+" ti="(\d+)")?)/g;

/** The likely plain text, where the markup only wraps it. */
export function unwrap(text: string): string | undefined {
  return NOT_ONLY_WRAPPERS.test(text) || !ROOT.test(text) ? undefined : text.replace(ROOT, "").replace(WRAPPERS, "");
}

/** The IDs in `text`, if it is exactly the memory that they and `layout` make. */
export function recognise(layout: Layout, text: string): Annotated | undefined {
  const root = ROOT.exec(text);
  if (!root) return undefined;
  const [attributes, id = "", te, ta, sourceLanguage = "", toolVersion = ""] = root;
  const versions: Header["versions"][number][] = [];
  const identities: UnitIdentity[] = [];
  const flows = new Map<Flow, FlowIdentity>();
  const seen = new Set<string>();
  let flow: FlowIdentity | undefined;
  let history: Incarnation[] = [];
  TAGS.lastIndex = 0;
  for (let tag = TAGS.exec(text); tag; tag = TAGS.exec(text)) {
    const unitId = tag[7];
    if (tag[1]) versions.push({ version: tag[1], date: tag[2] ?? "" });
    else if (tag[3]) flow = { id: tag[3], tu: Number(tag[4]), version: tag[5] ?? "" };
    else if (unitId && tag[6] === "th") history.push({ id: unitId, crc: tag[8] ?? "", version: tag[9] ?? "" });
    else if (unitId) {
      const unit = layout.units[identities.length];
      if (!unit || !UNIT_ID.test(unitId) || seen.has(unitId)) return undefined;
      seen.add(unitId);
      if (unit.kind === "tu") history = [];
      identities.push({
        id: unitId,
        version: tag[9] ?? "",
        history: unit.kind === "tu" ? history : [],
        ti: Number(tag[10] ?? 0),
      });
      if (unit.kind !== "tu" || !unit.flow || flows.has(unit.flow)) continue;
      if (!flow || seen.has(flow.id)) return undefined;
      seen.add(flow.id);
      flows.set(unit.flow, flow);
    }
  }
  if (identities.length !== layout.units.length || versions.length === 0) return undefined;
  const header = {
    id: detached(id),
    te: Number(te),
    ta: Number(ta),
    versions,
    sourceLanguage,
    toolName: TOOL_NAME,
    toolVersion,
    adopted: [],
  };
  const annotated = { layout, header, identities, flows };
  return isWrittenAs(annotated, text, root.index + attributes.length) ? annotated : undefined;
}
