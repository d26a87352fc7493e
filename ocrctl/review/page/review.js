// The keys, and the talk with the server. The page moves on only once the server has saved an act.

import { $, describe, drawChoice, drawEnd, drawItem, drawOptions, drawProgress, visible } from "./draw.js";

const HEARTBEAT = 10_000, RETRY = 2_000; // milliseconds
const OFFLINE = "The server does not answer, so nothing more is saved. Start it again, and this page goes on.";

// The name outlives a reload. It is out of storage meanwhile, or a duplicate of this tab would be the same reviewer.
const reviewer = sessionStorage.getItem("reviewer") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
sessionStorage.removeItem("reviewer");

let auditing = location.hash === "#audit";
let item = null, options = [], chosen = 0;
let proposedFor = ""; // the text that `options` answer
let proposing = null, acting = false, offline = false, heartbeat = 0;

async function ask(route, body = {}) {
  const held = item ? { item: item.id, seen: item.seen, drawn: item.drawn } : {};
  let response, answer;
  try {
    response = await fetch(route, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ reviewer, audit: auditing, ...held, ...body }),
      keepalive: route === "leave",
    });
    answer = await response.json();
  } catch {
    offline = true;
    beatIn(RETRY);
    throw new Error(OFFLINE);
  }
  if (offline) warn("");
  offline = false;
  if (!response.ok) throw Object.assign(new Error(answer.error), { isTaken: response.status === 409 });
  return answer;
}

function warn(text) {
  if ($("trouble").textContent !== text) $("trouble").textContent = text;
}

function show(state, last) {
  item = state.item;
  $("name").textContent = state.name;
  $("typed").value = "";
  drawItem(item, (field) => act(() => ask("take", { field }), () => ""));
  offer(item?.options ?? [], "");
  drawProgress(state.progress, auditing);
  drawEnd(state, auditing);
  $("last").textContent = last || "Saved as you go.";
  $("spoken").textContent = `${last} ${item ? describe(item) : $("end-title").textContent}`;
  const audit = $("start-audit");
  (item ? $("typed") : audit.parentElement.hidden ? $("end-title") : audit).focus();
}

function offer(offered, typed) {
  [options, proposedFor, chosen] = [offered, typed, 0];
  drawOptions(options, (place) => decide(() => options[place]));
  drawChoice(chosen);
}

// One act at a time: a key that comes meanwhile would decide a value that nobody has seen.
async function act(request, report, movesOnIfTaken = false) {
  if (acting) return;
  acting = $("typed").readOnly = true;
  try {
    const state = await request();
    if (state) {
      warn("");
      show(state, report(state));
    }
  } catch (error) {
    const state = error.isTaken && movesOnIfTaken && await ask("next").catch(() => null);
    if (state) show(state, "");
    warn(state ? `${error.message} Yours was not saved; here is the next.` : error.message);
  } finally {
    acting = $("typed").readOnly = false;
  }
}

// One request is out at a time, and the next asks for all that has been typed since.
function propose() {
  proposing ??= (async () => {
    await null;
    try {
      while (item && proposedFor !== $("typed").value) {
        const [asked, typed] = [item, $("typed").value];
        const offered = typed.trim() ? await ask("propose", { typed }) : item.options;
        if (item === asked) offer(offered, typed);
      }
    } finally {
      proposing = null;
    }
  })();
  return proposing;
}

// `pick` gives an option. Its value is null for one that is unreadable.
function decide(pick, waits = false) {
  if (!item) return;
  const { field } = item;
  let option;
  act(async () => {
    if (waits) await propose();
    option = pick();
    return option && ask("decide", { value: option.value, forced: option.kind === "typed" });
  }, ({ updated }) => [
    `Saved ${field} as ${option.value === null ? "unreadable" : visible(option.value) || "blank"}.`,
    ...updated.map((own) => `${own.field} is now ${own.value}${own.status === "accepted" ? "" : ", in doubt"}.`),
  ].join(" "), true);
}

function turnTo(audit) {
  act(() => {
    auditing = audit;
    history.replaceState(null, "", audit ? "#audit" : location.pathname);
    return ask("next");
  }, () => "");
}

const ACTS = {
  accept: () => decide(() => options[chosen], true),
  force: () => decide(() => $("typed").value.trim() && { value: $("typed").value.trim(), kind: "typed" }),
  blank: () => decide(() => ({ value: "" })),
  unreadable: () => decide(() => ({ value: null })),
  skip: () => item && act(() => ask("skip"), () => "Skipped. It comes back after the others.", true),
  undo: () => act(() => ask("undo"), () => "Undone."),
  "to-doubts": () => turnTo(false),
  "to-audit": () => turnTo(true),
  "start-audit": () => turnTo(true),
};

function move(step) {
  chosen = (chosen + step + options.length) % options.length || 0;
  drawChoice(chosen);
}

function retype(text) {
  $("typed").value = text;
  $("typed").dispatchEvent(new Event("input"));
}

// The function for a key, if it is one of ours. In a text that has been typed, the usual editing keys stay.
function meaning({ key, code, ctrlKey, metaKey, altKey, shiftKey, target }) {
  const input = $("typed");
  if (altKey) return null;
  if (ctrlKey || metaKey) {
    const letter = /^[a-z]$/i.test(key) ? key.toLowerCase() : code.replace("Key", "").toLowerCase();
    return !shiftKey && { b: ACTS.blank, u: ACTS.unreadable, z: !input.value && ACTS.undo }[letter];
  }
  if (key === "PageDown") return item && ACTS.skip;
  if (target !== input) return null;
  if (key === "Enter") return shiftKey ? ACTS.force : ACTS.accept;
  const canEdit = !shiftKey && options.length > 0 && input.selectionStart === input.value.length;
  return !acting && {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    ArrowRight: canEdit && (() => retype(options[chosen].value.replace(/[-¬]\s*\n\s*/g, "").replace(/\s*\n\s*/g, " "))),
    Escape: () => retype(""),
  }[key];
}

document.addEventListener("keydown", (event) => {
  const run = !event.isComposing && meaning(event);
  if (run) {
    event.preventDefault();
    if (!event.repeat || event.key.startsWith("Arrow")) run(); // a key that is held down must not run through the queue
  } else if (item && event.key.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey) {
    $("typed").focus();
  }
});
for (const [id, run] of Object.entries(ACTS)) $(id).addEventListener("click", run);
$("typed").addEventListener("input", () => propose().catch((error) => warn(error.message)));
$("frame").addEventListener("click", () => $("picture").classList.toggle("large"));

function beatIn(delay) {
  clearTimeout(heartbeat);
  heartbeat = setTimeout(beat, delay);
}

// Renews the lease, or looks for an item that another reviewer has let go.
async function beat() {
  beatIn(HEARTBEAT);
  if (acting) return;
  const held = item;
  if (!held) {
    await act(async () => {
      const state = await ask("next");
      if (state.item || $("end").hidden) return state;
      drawProgress(state.progress, auditing);
      drawEnd(state, auditing);
    }, () => "");
    return;
  }
  try {
    drawProgress((await ask("keep")).progress, auditing);
  } catch (error) {
    if (item !== held || acting) return;
    if (error.isTaken) await act(() => ask("next"), () => `${error.message} Here is the next.`);
    else warn(error.message);
  }
}

addEventListener("pagehide", () => {
  sessionStorage.setItem("reviewer", reviewer);
  ask("leave").catch(() => {});
});
addEventListener("pageshow", () => {
  sessionStorage.removeItem("reviewer");
  beat();
  beatIn(RETRY); // after a reload, the last page's farewell may come late, and let go of this one's item
});
document.addEventListener("visibilitychange", () => document.hidden || beat());
