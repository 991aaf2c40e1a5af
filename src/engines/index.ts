import { apertiumEngine } from "./apertium.js";
import { deepLEngine } from "./deepl.js";
import type { Engine, EngineSettings } from "./engine.js";
import { openAiEngine } from "./openai.js";

export { Drafts, type UnitProblem } from "./drafts.js";
export type { Engine, EngineSettings, Neighbour, Segment } from "./engine.js";
export { identityOf, Journal } from "./journal.js";
export { type OpenUnit, openUnits, type PackageFile, readPackage } from "./open-units.js";
export { runEngine } from "./run.js";

export type EngineName = "deepl" | "openai" | "apertium";

const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** What the settings leave out comes from the environment, and never from a file. */
export function createEngine(name: EngineName, settings: EngineSettings): Engine {
  if (name === "apertium") return apertiumEngine(settings);
  const { url, model, key } = settings;
  if (name === "deepl")
    return deepLEngine({
      ...settings,
      url: url ?? variable("DEEPL_SERVER_URL"),
      key: key ?? variable("DEEPL_AUTH_KEY"),
    });
  return openAiEngine({
    ...settings,
    url: url ?? variable("OPENAI_BASE_URL"),
    model: model ?? variable("OPENAI_MODEL"),
    key: key ?? variable("OPENAI_API_KEY"),
  });
}
