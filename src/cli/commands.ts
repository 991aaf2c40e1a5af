import { ADOPTION_COMMANDS } from "./adoption-commands.js";
import { BRANCH_COMMANDS } from "./branch-commands.js";
import type { Command } from "./command.js";
import { EXCHANGE_COMMANDS } from "./exchange-commands.js";
import { MEMORY_COMMANDS } from "./memory-commands.js";
import { REVIEW_COMMAND } from "./review-command.js";
import { SETUP_COMMANDS } from "./setup-commands.js";
import { TRANSLATE_COMMAND } from "./translate-command.js";

export const COMMANDS: readonly Command[] = [
  ...SETUP_COMMANDS,
  ...MEMORY_COMMANDS,
  ...EXCHANGE_COMMANDS,
  TRANSLATE_COMMAND,
  REVIEW_COMMAND,
  ...BRANCH_COMMANDS,
  ...ADOPTION_COMMANDS,
];
