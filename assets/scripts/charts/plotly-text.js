// @ts-check
// Plotly reads tags in text, so a user's text is escaped for it, as `plain` in figures/theme.py does.

/** @param {string} text */
export const forPlotly = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** @param {string} text */
export const asTyped = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
