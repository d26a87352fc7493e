// The last screen's export: the downloads, the command, and the records that failed.

import { $, make, visible } from "./draw.js";
import { post } from "./server.js";

const LABELS = { csv: "CSV", xlsx: "Excel", jsonl: "JSON Lines", zip: "the documents (zip)" };
const LISTED = 20;

export function drawExport(summary) {
  if (!summary) return;
  const { command, formats, failed, failures } = summary;
  $("command").textContent = command;
  $("downloads").replaceChildren(...formats.map((to) => {
    const button = make("button", { type: "button", onclick: () => download(to, button) }, `Download ${LABELS[to]}`);
    return button;
  }));
  const count = failed === 1 ? "1 record" : `${failed.toLocaleString("en")} records`;
  drawList($("failed"), `${count} failed and could not be reviewed. Mend the input, and correct it again.`, failures, failed);
  $("downloaded").replaceChildren();
}

function drawList(element, title, lines, total = lines.length) {
  const items = lines.slice(0, LISTED).map(visible);
  if (total > items.length) items.push(`and ${(total - items.length).toLocaleString("en")} more`);
  const list = make("ul", {}, ...items.map((text) => make("li", {}, text)));
  element.replaceChildren(...(total ? [make("p", {}, title), list] : []));
}

async function download(to, button) {
  button.disabled = true;
  try {
    const { name, content, faults } = await post("download", { to });
    const href = URL.createObjectURL(new Blob([decoded(content)]));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    drawList($("downloaded"), `Left out of ${name}:`, faults);
  } catch (error) {
    drawList($("downloaded"), "Nothing was downloaded:", [error.isOffline ? "the server does not answer" : error.message]);
  } finally {
    button.disabled = false;
  }
}

function decoded(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place += 1) bytes[place] = text.charCodeAt(place);
  return bytes;
}
