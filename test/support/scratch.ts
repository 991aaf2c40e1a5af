import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** One folder for every test repository, and a git that knows nothing of the user's settings. */
export default function setUp() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "xmltm-test-")));
  const settings =
    '[user]\nname = Test\nemail = test@example.invalid\n[init]\ndefaultBranch = main\n[gc]\nauto = 0\n[maintenance]\nauto = false\n[core]\nfsync = none\n[protocol "file"]\nallow = always\n';
  writeFileSync(join(folder, "gitconfig"), settings);
  for (const name of Object.keys(process.env)) if (/^GIT_(?!SSL)/.test(name)) delete process.env[name];
  Object.assign(process.env, {
    XMLTM_SCRATCH: folder,
    GIT_CONFIG_GLOBAL: join(folder, "gitconfig"),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_EDITOR: "true",
  });
  return () => rmSync(folder, { recursive: true, force: true });
}
