// A fit's figures as picture files, and its whole answer as one page that needs nothing else to open.
import { loadPlotly } from "../charts/plotly.js";
import { create, element } from "../session/state.js";

const SIZE = { width: 800, height: 480 };
const STYLE = `body { max-width: 800px; margin: 2em auto; padding: 0 1em; font: 15px/1.5 system-ui, sans-serif; }
img { max-width: 100%; } table { border-collapse: collapse; } th, td { padding: 2px 18px 2px 0; text-align: left; }
tr { border-bottom: 1px solid #dde2e7; } .headline { font-size: 1.2em; font-weight: 600; } .doubt { color: #9a4a00; }`;

function save(href, ending) {
  const name = element("data-figure-title").textContent.replace(/\.\w{2,4}$/, "");
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["data"];
  create("a", { href, download: `${words.join("-").slice(0, 60)}-${ending}` }).click();
}

/** As it is on screen, but always on white, for print. */
async function picture(id, format) {
  const plotly = await loadPlotly();
  const plot = () => element(id).querySelector(".js-plotly-plot");
  while (!plot()?.data?.length) await new Promise(requestAnimationFrame);
  const { data, layout } = plot();
  const margin = { ...layout.margin, l: layout.margin.l + 16, t: layout.margin.t + 16, r: layout.margin.r + 12 };
  const figure = { data, layout: { ...layout, margin, paper_bgcolor: "#ffffff" } };
  return plotly.toImage(figure, { format, scale: format === "png" ? 2 : 1, ...SIZE });
}

export async function saveFigure(id, format) {
  save(await picture(id, format), `${id.replace("fit-", "").replace("figure", "fit")}.${format}`);
}

export async function saveReport() {
  const title = element("data-figure-title").textContent;
  const page = document.implementation.createHTMLDocument(title);
  const copies = (id) => [...element(id).children].map((child) => child.cloneNode(true));
  const heading = (textContent) => create("h2", { textContent });
  page.documentElement.lang = "en";
  page.head.prepend(create("meta"), create("style", { textContent: STYLE }));
  page.head.firstChild.setAttribute("charset", "utf-8");
  const [ifSimulated, notes] = copies("data-notes");
  page.body.append(create("h1", { textContent: title }), ifSimulated, ...copies("fit-findings"));
  for (const id of ["fit-comparison", "fit-figure"].filter((name) => !element(`${name}-card`).hidden)) {
    const alt = element(`${id}-title`).textContent;
    page.body.append(heading(alt), create("img", { src: await picture(id, "png"), alt, width: SIZE.width }));
  }
  page.body.append(...copies("fit-table"), heading("Method"), element("fit-method").cloneNode(true));
  page.body.append(heading("How the file was read"), notes);
  const href = URL.createObjectURL(new Blob([`<!DOCTYPE html>\n${page.documentElement.outerHTML}\n`]));
  save(href, "answer.html");
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
