import { workflows } from "../../src/index.js";
import { Repo, scratch } from "./repo.js";

const nameOf = (index, { file = "a.xml" }) => `${index}/${file}`;
export const filesOf = (cases, side) =>
  Object.fromEntries(
    cases.flatMap((each, index) => (each[side] === undefined ? [] : [[nameOf(index, each), each[side]]])),
  );

/** A folder that holds these files. */
export function folderWith(files) {
  const folder = new Repo();
  folder.write(files);
  return folder.root;
}

/** Exports, and gives a reader of the files, without the language that an export adds to the root. */
export async function exportOf(repo, options = {}) {
  const out = new Repo(scratch());
  const result = await workflows.exportLanguage({ cwd: repo.root, language: "de", out: out.root, ...options });
  return { ...result, read: (name) => out.read(name).replace(/ (xml:)?lang="(de|zh-CN)"/, "") };
}

/** Aligns a table of `{ source, translated }` in one repository, each row as a document of its own. */
export async function adoptAll(cases, language = "de") {
  const include = ["**/*.xml", "**/*.dita", "**/*.ent", "**/*.resx"];
  const repo = Repo.create(filesOf(cases, "source"), { storage: "sidecar", languages: language, include });
  const folder = folderWith(filesOf(cases, "translated"));
  const result = await workflows.align({ cwd: repo.root, language, folder });
  /** What the commands now say of each row. */
  const look = async () => {
    const exported = await exportOf(repo, { language });
    const [status] = (await workflows.status({ cwd: repo.root })).languages;
    return (row) => {
      const name = nameOf(cases.indexOf(row), row);
      const { review, untranslated } = status.documents.find(({ path }) => path === name);
      return {
        exported: exported.read(name),
        drafts: review.units,
        open: untranslated.units,
        leftOut: result.leftOut.filter(({ file }) => file.endsWith(`/${name}`)).map(({ words }) => words),
        notices: exported.ownContent.filter(({ path }) => path === name).map(({ state }) => state),
        statusNotices: status.ownContent.filter(({ path }) => path === name).map(({ state }) => state),
      };
    };
  };
  return { repo, folder, result, look };
}
