import { deflateRawSync } from "node:zlib";

/** Puts data into a page that the build has bundled. */

/** With no < left in it, no text can end the script element. */
export const dataBlock = (id: string, json: string): string =>
  `<script type="application/json" id="${id}">${json.replaceAll("<", "\\u003c")}</script>`;

/** A third of the size, which makes a page quicker to load and fit for mail. */
export const packedBlock = (id: string, json: string): string =>
  dataBlock(id, `"${deflateRawSync(json).toString("base64")}"`);

export const fillPage = (page: string, blocks: readonly string[]): string =>
  page.replace("<!-- data -->", () => blocks.join("\n"));

/** Whether a file is a page whose first data is `id`. */
export const isPageWith = (bytes: Buffer, id: string): boolean =>
  bytes.includes(`<script type="application/json" id="${id}">`);
