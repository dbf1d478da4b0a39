// @ts-check
// One web page that holds the packs and a model, as hosts/browser/site/building.py writes it.

/** JSON has a < only in strings, where it can be escaped. @param {string} name @param {string} json */
function dataElement(name, json) {
  return `<script type="application/json" id="${name}">${json.replaceAll("<", "\\u003c")}</script>\n`;
}

/** @param {Blob} blob @returns {Promise<string>} */
function inBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1]);
    reader.onerror = () => reject(new Error("The web page could not be made. Reload this one, and try again."));
    reader.readAsDataURL(blob);
  });
}

/**
 * @param {string} shell
 * @param {Record<string, Promise<Blob>>} packs
 * @param {string} model as JSON
 * @param {string} site the address at which the saved page's links are to point, if any
 */
export async function webPage(shell, packs, model, site) {
  const [head, middle, tail] = shell.split(/<!-{2}slot-->/);
  const held = [];
  for (const [name, pack] of Object.entries(packs)) {
    held.push(`<script type="application/octet-stream" data-pack="${name}">`, await inBase64(await pack), "</script>\n");
  }
  const address = dataElement("cellweb-site", JSON.stringify(site));
  return new Blob([head, dataElement("cellweb-model", model), middle, address, ...held, tail], { type: "text/html" });
}
