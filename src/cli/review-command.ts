import { type Command, LANGUAGE, REVISION } from "./command.js";
import { UsageError } from "./failure.js";
import { argument, counted, number } from "./format.js";

export const REVIEW_COMMAND: Command = {
  usage: "review [range]",
  describe: "Write one offline page to read, correct and confirm a translation",
  positionals: {
    range: "A..B, or A for A..HEAD: documents whose units changed, as of B (default: those with something open)",
  },
  options: {
    lang: LANGUAGE,
    out: { type: "string", required: true, describe: "The HTML file to write" },
    all: { type: "boolean", describe: "Also the documents in which every sentence is confirmed" },
    map: {
      type: "string",
      describe: "Only the publication of this DITA map. Give it again with a DITAVAL file to filter that.",
    },
    rev: REVISION,
  },
  examples: [["review --lang de --out review.html --all", "The whole manual, for a colleague to sign off"]],
  async run(call) {
    const [out, range, revision] = [call.required("out"), call.text("range"), call.text("rev")];
    if (range !== undefined && revision !== undefined) throw new UsageError("Give a range or --rev, not both");
    const options = {
      out,
      range,
      revision,
      language: call.required("lang"),
      map: call.list("map"),
      all: call.flag("all"),
    };
    const result = await (await import("../workflow/review.js")).review({ ...call.context, ...options });
    await call.show(result, (terminal) => {
      const { language, documents, bytes } = result;
      if (documents.length === 0) {
        terminal.summary(`${language}: nothing to review, so no page was written.`);
        if (!options.all && range === undefined) terminal.next("add --all for the documents that are complete.");
        return;
      }
      const sum = (name: "sentences" | "open"): number => documents.reduce((total, each) => total + each[name], 0);
      terminal.summary(
        `${language}: ${counted(sum("sentences"), "sentence")} in ${counted(documents.length, "document")}, ${number(sum("open"))} of them open. Wrote ${out} (${(bytes / 1e6).toFixed(1)} MB).`,
      );
      terminal.next(`send ${argument(out)} to the reviewer, then xmltm-git merge FILE on what they save from it.`);
    });
  },
};
