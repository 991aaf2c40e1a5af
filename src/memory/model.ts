import type { Element } from "../xml/index.js";
import type { Content } from "./content.js";
import type { Layout } from "./layout.js";
import type { Flow, UnitKind } from "./unit.js";

export interface Version {
  readonly version: string;
  readonly date: string;
}

/** What the root element records. */
export interface Header {
  readonly id: string;
  readonly te: number;
  readonly ta: number;
  /** Oldest first. The last is the current one. */
  readonly versions: readonly Version[];
  readonly sourceLanguage: string;
  readonly toolName: string;
  readonly toolVersion: string;
  /** What another tool extracted that our rules would not: see `assignRoles`. */
  readonly adopted: readonly string[];
}

export interface Incarnation {
  readonly id: string;
  readonly crc: string;
  readonly version: string;
}

export interface UnitIdentity {
  readonly id: string;
  readonly version: string;
  /** Newest first. */
  readonly history: readonly Incarnation[];
  /** The highest `tm:ti` number given out under this unit. */
  readonly ti: number;
}

export interface FlowIdentity {
  readonly id: string;
  readonly version: string;
  /** The highest `tm:tu` number given out under this element. */
  readonly tu: number;
}

/** What a memory or a target says of a unit's text. */
export interface UnitText {
  readonly id: string;
  readonly kind: UnitKind;
  readonly content: Content;
  readonly text: string;
  /** False when the text was edited after its CRC was written. */
  readonly intact: boolean;
  readonly type: string;
  readonly flag: string;
  readonly preserve: boolean;
  /** Equal for the sentences of one paragraph. */
  readonly paragraph: unknown;
  /** One of our own attributes. */
  own(name: string): string | undefined;
}

/** A unit as a memory document records it. */
export interface RecordedUnit extends UnitIdentity, UnitText {
  readonly canonical: string;
  /** The CRC that its ID was given for. */
  readonly crc: string;
  readonly te: FlowIdentity | undefined;
  readonly element: Element;
}

/** A memory document, read without any rules. */
export interface Memory {
  /** Undefined when a plain document has only had annotated text pasted into it. */
  readonly header: Header | undefined;
  readonly units: readonly RecordedUnit[];
}

/** A plain document whose units have their IDs: all that is needed to write a memory or a target. */
export interface Annotated {
  readonly layout: Layout;
  readonly header: Header;
  /** By `Unit.index`. */
  readonly identities: readonly UnitIdentity[];
  readonly flows: ReadonlyMap<Flow, FlowIdentity>;
}

export const currentVersion = (header: Header): Version => header.versions.at(-1) ?? { version: "1.0", date: "" };

export const formatDate = (date: Date): string => date.toISOString().replace(/[-:]|\.\d+/g, "");
