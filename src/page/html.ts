/** Puts data into a page that the build has bundled. */

/** With no < left in it, no text can end the script element. */
export const dataBlock = (id: string, json: string): string =>
  `<script type="application/json" id="${id}">${json.replaceAll("<", "\\u003c")}</script>`;

export const fillPage = (page: string, blocks: readonly string[]): string =>
  page.replace("<!-- data -->", () => blocks.join("\n"));

/** Whether a file is a page whose first data is `id`. */
export const isPageWith = (bytes: Buffer, id: string): boolean =>
  bytes.includes(`<script type="application/json" id="${id}">`);
