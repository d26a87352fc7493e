// Puts the server's answers on the page. Values go in as text nodes, and never as markup.

export const $ = (id) => document.getElementById(id);

const KINDS = { read: "as read", typed: "as typed", decided: "as decided" };
const STATUSES = {
  accepted: ["accepted", ""], empty: ["empty", ""], review: ["in doubt", "open"], error: ["error", "failed"],
  unreadable: ["unreadable", "failed"], inferred: ["inferred", "settled"], confirmed: ["confirmed", "settled"],
  corrected: ["corrected", "settled"], forced: ["forced", "settled"],
};
const TICK_KEYS = { yes: "Y", no: "N" };
let drawings = 0; // each list of options gets new ids, so that a screen reader speaks the chosen one again

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const number = (count) => count.toLocaleString("en");
const sentence = (text) => text[0].toUpperCase() + text.slice(1);

// Invisible and bidirectional control characters are shown as symbols.
export function visible(text) {
  return text.replace(/\r?\n/g, "⏎").replace(/[\0-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufeff]/g, "�");
}

function percent(share, digits = 0) {
  const least = 10 ** -digits;
  if (share > 0 && share * 100 < least) return `<${least}%`;
  return share < 1 && share * 100 > 100 - least ? `>${100 - least}%` : `${(share * 100).toFixed(digits)}%`;
}

const interval = ({ low, high }) => `${percent(low, 1)} to ${percent(high, 1)}`;

export function drawItem(item, take) {
  $("item").hidden = $("record").hidden = !item;
  if (!item) return;
  $("field").textContent = item.field;
  $("reason").textContent = sentence(item.reason) + (item.skipped ? " (skipped before)" : "");
  $("warning").textContent = item.warning ?? "";
  const runs = item.reading.map(([text, doubtful]) => (doubtful ? make("mark", {}, visible(text)) : visible(text)));
  const read = item.reading.map(([text]) => text).join("");
  $("reading").replaceChildren(...(read ? runs : [make("span", { className: "nothing" }, "nothing")]));
  $("context").hidden = !item.context;
  if (item.context) {
    const [context, mark] = [$("context"), make("mark", {}, read)];
    context.replaceChildren(item.context[0], mark, item.context[1]);
    context.scrollTop = mark.offsetTop - (context.clientHeight - mark.offsetHeight) / 2;
  }
  $("record-title").textContent = `Record ${item.record}`;
  $("place").textContent = item.place;
  $("others").replaceChildren(...item.others.map((other) => row(other, item, take)));
}

function row({ name, value, status, tied, editable }, item, take) {
  const [word, className] = STATUSES[status] ?? [status ?? "", ""];
  const isCurrent = name === item.field;
  const turn = { type: "button", title: `Review ${name}`, onclick: () => take(name) };
  const head = make("th", { scope: "row" }, editable && !isCurrent ? make("button", turn, name) : name);
  const cells = [make("td", { dir: "auto" }, visible(value)), make("td", { className }, word)];
  const line = make("tr", { className: tied ? "tied" : "" }, head, ...cells);
  if (isCurrent) line.setAttribute("aria-current", "true");
  return line;
}

export function drawOptions(options, isTick, accept) {
  drawings += 1;
  $("options").replaceChildren(...options.map(({ value, confidence, kind, doubt }, place) => {
    const shown = value ? contrasted(visible(value), visible(options[0].value)) : ["blank"];
    const parts = [make("span", { className: value ? "value" : "value nothing", dir: "auto" }, ...shown)];
    if (isTick && TICK_KEYS[value]) parts.unshift(make("kbd", {}, TICK_KEYS[value]));
    if (confidence !== null) parts.push(make("progress", { value: confidence, ariaHidden: "true" }));
    const note = [doubt, KINDS[kind] ?? (confidence !== null && percent(confidence))].filter(Boolean).join(" · ");
    parts.push(make("span", { className: "chance" }, note));
    const option = make("li", { id: `option-${drawings}-${place}`, onclick: () => accept(options[place]) }, ...parts);
    option.setAttribute("role", "option");
    option.setAttribute("aria-label", `${visible(value) || "blank"}, ${note}`);
    return option;
  }));
}

// An alternative, with the short stretch in which it differs from the best in bold.
function contrasted(value, best) {
  const [own, other] = [[...value], [...best]];
  const most = Math.min(own.length, other.length);
  let [start, end] = [0, 0];
  while (start < most && own[start] === other[start]) start += 1;
  while (end < most - start && own.at(-1 - end) === other.at(-1 - end)) end += 1;
  if (start + end < own.length / 2) return [value];
  const piece = (from, to) => own.slice(from, to).join("");
  return [piece(0, start), make("b", {}, piece(start, own.length - end)), piece(own.length - end)];
}

export function drawChoice(chosen) {
  const options = [...$("options").children];
  options.forEach((option, place) => option.setAttribute("aria-selected", place === chosen));
  if (options[chosen]) $("typed").setAttribute("aria-activedescendant", options[chosen].id);
  else $("typed").removeAttribute("aria-activedescendant");
  $("force").disabled = !$("typed").value.trim();
}

export function drawProgress(progress, auditing) {
  const { done, left, skipped, audit, accepted, expected } = progress;
  const counts = [`${number(done)} of ${number(done + left)} done`, `${number(left)} left`];
  $("count").textContent = [...counts, ...(skipped ? [`${number(skipped)} skipped`] : [])].join(" · ");
  $("bar").value = left ? done / (done + left) : 1;
  $("to-doubts").setAttribute("aria-pressed", !auditing);
  $("to-audit").setAttribute("aria-pressed", auditing);
  $("audit").hidden = !auditing && !audit.checked;
  $("found").textContent = audit.error ? `${number(audit.wrong)} of ${number(audit.checked)} wrong` : "None checked yet";
  $("interval").textContent = [
    audit.error && `That is ${percent(audit.error.value, 1)}, with a 95% interval of ${interval(audit.error)}.`,
    audit.unreadable && `${number(audit.unreadable)} more could not be read.`,
    progress.passed && `${number(progress.passed)} skipped, which may hide errors.`,
    `By their confidences, ${percent(expected, 1)} of all ${number(accepted)} are wrong.`,
  ].filter(Boolean).join(" ");
  $("guarantees").replaceChildren(...Object.entries(progress.guarantees).map(([name, own]) => make(
    "li", { className: own.has_failed ? "banner" : "" }, make("b", {}, name), `: ${own.sentence}`,
  )));
  const findings = Object.entries(progress.fields).filter(([, own]) => own.error);
  $("by-field").hidden = findings.length < 2;
  $("findings").replaceChildren(...findings.map(([name, own]) => make(
    "tr", {}, make("th", { scope: "row" }, name),
    make("td", {}, `${number(own.wrong)} of ${number(own.checked)}`), make("td", {}, interval(own.error)),
  )));
}

export function drawEnd({ item, progress }, auditing) {
  $("end").hidden = Boolean(item);
  const held = auditing ? progress.undrawn : progress.left;
  const finished = auditing ? "Nothing is left to audit" : "Nothing is left in doubt";
  $("end-title").textContent = held ? "The rest is with other reviewers" : finished;
  $("end-text").textContent = held
    ? `Open elsewhere: ${number(held)}. If one is let go, it appears here.`
    : "Every decision is saved.";
  $("start-audit").parentElement.hidden = auditing || !progress.undrawn;
}

// For a screen reader, which would pass over the marks and say a misread word as if it were one.
export function describe(item) {
  const read = item.reading.map(([text]) => text).join("");
  const doubtful = item.reading.filter(([text, marked]) => marked && text).map(([text]) => [...text].join(" "));
  const around = item.context && `In the text: ${item.context[0].slice(-60)}${read}${item.context[1].slice(0, 60)}.`;
  return [
    `${item.field}, record ${item.record}: ${item.reason}.`, item.warning, around,
    `Read as ${read.length > 40 ? read : [...read].join(" ") || "nothing"}.`,
    doubtful.length && `In doubt: ${doubtful.join(", ")}.`,
  ].filter(Boolean).join(" ");
}
