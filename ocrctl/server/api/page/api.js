// The page at / of `ocrctl serve`: sends a request from each form, and shows the answer beside its curl command.

const SAMPLES = {
  surname: "GARC1A", date: "12/O3/l984", zip: "9O21O", amount: "$1,2O4.5O", text: "Tbe rnodern building was sold.",
};
const SHOWN_ROWS = 200;

const $ = id => document.getElementById(id);
const quoted = text => `'${text.replaceAll("'", "'\\''")}'`;
const percent = share => `${(Math.floor(share * 1000 + 1e-6) / 10).toFixed(1)}%`;  // never rounded up to 100%

let needsToken = false;
let latest = 0;  // the number of the request whose answer is wanted

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), {className});
  made.append(...children);
  return made;
}

function withReason(text, reason) {
  return element("td", text, text, ...(reason ? [element("small", "", reason)] : []));
}

function resultTable(results) {
  const several = results.length > 1;
  const rows = results.slice(0, SHOWN_ROWS).flatMap(({id, fields, extra}) => {
    const label = name => element("th", "", several ? `${id}: ${name}` : name);
    return [
      ...Object.entries(fields).map(([name, {read, value, confidence, status, reason}]) => [
        label(name),
        element("td", "text", read),
        element("td", "text", value),
        element("td", "", status === "error" ? "" : percent(confidence)),
        withReason(status, reason),
      ]),
      ...Object.keys(extra).map(name => [
        label(name),
        Object.assign(element("td", "quiet", "Not a field of this profile, so it passes through."), {colSpan: 4}),
      ]),
    ];
  });
  const note = results.length > SHOWN_ROWS ? `The first ${SHOWN_ROWS} of ${results.length} records` : "";
  return {headings: ["Field", "Read", "Value", "Confidence", "Status"], rows, note};
}

function candidateTable(candidates) {
  const rows = candidates.map(({value, confidence, reason}) => [
    element("td", "text", value),
    element("td", "", percent(confidence), element("small", "", reason ?? "")),
  ]);
  return {headings: ["Value", "Confidence"], rows, note: rows.length ? "" : "No value of this field begins so."};
}

async function request(route, options) {
  const response = await fetch(route, options).catch(() => {
    throw new Error("The server does not answer. Is ocrctl serve still running?");
  });
  const answer = await response.json().catch(() => ({error: "the answer is not JSON"}));
  if (!response.ok) throw new Error(`Refused with ${response.status}: ${answer.error}`);
  return answer;
}

function clear() {
  $("answer").hidden = true;
  $("refusal").textContent = "";
}

async function send(route, body, curlArguments, tableOf) {
  const number = ++latest;
  $("answer").ariaBusy = "true";
  try {
    const answer = await request(route, {method: "POST", body});
    if (number !== latest) return;
    const {headings, rows, note} = tableOf(answer);
    const token = needsToken ? ' -H "Authorization: Bearer $OCRCTL_TOKEN"' : "";
    clear();
    $("answer-table").replaceChildren(
      element("thead", "", element("tr", "", ...headings.map(text => element("th", "", text)))),
      element("tbody", "", ...rows.map(cells => element("tr", "", ...cells))),
    );
    $("answer-note").textContent = note;
    $("answer-json").textContent = JSON.stringify(answer, null, 2);
    $("answer-curl").textContent = `curl ${new URL(route, location.href)}${token} ${curlArguments}`;
    Object.assign($("answer"), {hidden: false, ariaBusy: "false"});
  } catch (error) {
    if (number !== latest) return;
    clear();
    $("refusal").textContent = error.message;
  }
}

function correctRecords() {
  const body = $("records").value;
  send("correct", body, `-d ${quoted(body.replace(/\s*\n\s*/g, " "))}`, resultTable);
}

function correctImage() {
  const field = $("image-field").value, [file] = $("image-file").files, form = new FormData();
  form.append(field, file);
  send("correct", form, `-F ${quoted(`${field}=@${file.name}`)}`, resultTable);
}

function complete() {
  const value = $("typing-read").value || undefined;
  const body = JSON.stringify({field: $("typing-field").value, value, typed: $("typing-keys").value});
  send("complete", body, `-d ${quoted(body)}`, candidateTable);
}

function preview() {
  const [file] = $("image-file").files, reader = new FileReader();
  $("preview").hidden = true;  // and stays so for a format that the browser cannot draw
  reader.onload = () => { $("preview").src = reader.result; };
  if (file) reader.readAsDataURL(file);
}

function showForm(chosen) {
  for (const tab of document.querySelectorAll("[data-form]")) {
    tab.ariaPressed = String(tab === chosen);
    $(tab.dataset.form).hidden = tab !== chosen;
  }
  latest++;
  clear();
}

async function start() {
  const [{profile, version, fields}, {security}] = await Promise.all([request("health"), request("openapi.json")]);
  needsToken = security.every(way => "token" in way);
  $("token-note").hidden = !needsToken;
  $("profile").textContent = `${profile} · ${version}`;
  $("field-names").textContent = fields.join(", ");
  const sampled = Object.keys(SAMPLES).filter(name => fields.includes(name)).slice(0, 4);
  const shown = sampled.length ? sampled : fields.slice(0, 4);
  const record = Object.fromEntries(shown.map(name => [name, SAMPLES[name] ?? ""]));
  $("records").value ||= `[${JSON.stringify(record, null, 2)}]`;
  for (const select of document.querySelectorAll("select")) {
    select.append(...fields.map(name => new Option(name, name, false, name === shown[0])));
  }
}

for (const [id, action] of [["record-form", correctRecords], ["image-form", correctImage], ["typing-form", complete]]) {
  $(id).addEventListener("submit", event => {
    event.preventDefault();
    action();
  });
}
for (const tab of document.querySelectorAll("[data-form]")) tab.addEventListener("click", () => showForm(tab));
$("typing-form").addEventListener("input", complete);
$("image-file").addEventListener("change", preview);
$("preview").addEventListener("load", () => { $("preview").hidden = false; });
start().catch(error => { $("refusal").textContent = error.message; });
