// The reviewer's actions and their keys. The page advances only once the server has saved one.

import { Box } from "./box.js";
import { $, describe, drawEnd, drawItem, drawProgress, visible } from "./draw.js";
import { drawExport } from "./finish.js";
import { drawPicture } from "./picture.js";
import { notice, post } from "./server.js";
import { dropRestOf } from "./slips.js";

const HEARTBEAT = 10_000, RETRY = 2_000; // milliseconds
const TICKS = { y: "yes", x: "yes", n: "no" };

let auditing = location.hash === "#audit";
let item = null;
let acting = false, offline = false, heartbeat = 0;
let undoKey = null; // of an undo whose answer was lost: sent again with the same key, it takes back nothing more
let opening = notice;

const box = new Box({
  propose: (typed) => ask("propose", { typed }),
  accept: decide,
  fail: (error) => warn(error.message),
});

async function ask(route, body = {}) {
  try {
    const answer = await post(route, { audit: auditing, shown: item?.shown, ...body });
    if (offline) warn("");
    offline = false;
    return answer;
  } catch (error) {
    if (error.isOffline) {
      offline = true;
      beatIn(RETRY);
    }
    throw error;
  }
}

function warn(text) {
  if ($("trouble").textContent !== text) $("trouble").textContent = text;
}

function show(state, last) {
  [item, undoKey] = [state.item, null];
  $("name").textContent = state.name;
  drawPicture(item);
  drawItem(item, (field) => act(() => ask("take", { field }), () => ""));
  box.open(item);
  drawProgress(state.progress, auditing);
  drawEnd(state, auditing);
  drawExport(state.export);
  $("last").textContent = last || "Saved as you go.";
  $("spoken").textContent = `${last} ${item ? describe(item) : $("end-title").textContent}`;
  const audit = $("start-audit");
  (item ? $("typed") : audit.parentElement.hidden ? $("end-title") : audit).focus();
}

// One action at a time: a key that comes meanwhile would decide a value that nobody has seen.
async function act(request, report, movesOnIfTaken = false) {
  if (acting) return;
  box.lock(acting = true);
  try {
    const state = await request();
    if (state) {
      warn(opening);
      opening = "";
      show(state, report(state));
    }
  } catch (error) {
    const state = error.isTaken && movesOnIfTaken && await ask("next").catch(() => null);
    if (state) show(state, "");
    warn(state ? `${error.message} Yours was not saved; here is the next.` : error.message);
  } finally {
    box.lock(acting = false);
  }
}

// What the store holds, as the server reports it.
function savedAs(field, { verdict, value }) {
  if (verdict === "skipped") return `Skipped ${field}.`;
  return `Saved ${field} as ${verdict === "unreadable" ? verdict : visible(value) || "blank"}${/[.!?]$/.test(value) ? "" : "."}`;
}

// The value of `option` is null for an item that is unreadable.
function decide(option) {
  if (!item || !option) return;
  const { field } = item;
  change("decide", { value: option.value, typed: option.kind === "typed" }, ({ saved, updated }) => [
    savedAs(field, saved),
    ...updated.map((own) => `${own.field} is now ${own.value}${own.status === "accepted" ? "" : ", in doubt"}.`),
  ].join(" "));
}

function change(route, body, report) {
  act(() => {
    undoKey = null;
    return ask(route, body);
  }, report, true);
}

function undo() {
  act(() => ask("undo", { key: undoKey ??= 2 + Math.floor(Math.random() * 2 ** 52) }), () => "Undone.");
}

function turnTo(audit) {
  act(() => {
    auditing = audit;
    history.replaceState(null, "", audit ? "#audit" : location.pathname);
    return ask("next");
  }, () => "");
}

const ACTS = {
  accept: () => decide(box.choice),
  force: () => decide(box.ownText),
  blank: () => decide({ value: "" }),
  unreadable: () => decide({ value: null }),
  skip: () => item && change("skip", {}, () => "Skipped. It comes back after the others."),
  undo,
  "to-doubts": () => turnTo(false),
  "to-audit": () => turnTo(true),
  "start-audit": () => turnTo(true),
};

function tick(value) {
  dropRestOf(value);
  decide({ value });
}

// The function for a key, if it is one of ours. In a text that has been typed, the usual editing keys stay.
function meaning({ key, code, ctrlKey, metaKey, altKey, shiftKey, target }) {
  if (altKey) return null;
  const letter = /^[a-z]$/i.test(key) ? key.toLowerCase() : code.replace("Key", "").toLowerCase();
  if (ctrlKey || metaKey) {
    return !shiftKey && { b: ACTS.blank, u: ACTS.unreadable, z: box.isEmpty && ACTS.undo }[letter];
  }
  if (key === "PageDown") return item && ACTS.skip;
  if (item?.tick && TICKS[letter]) return () => tick(TICKS[letter]);
  if (target !== $("typed")) return null;
  if (key === "Enter") return shiftKey ? ACTS.force : ACTS.accept;
  return !acting && !shiftKey && {
    ArrowDown: () => box.move(1),
    ArrowUp: () => box.move(-1),
    ArrowRight: box.isEmpty && (() => box.editChoice()),
    Escape: () => box.retype(""),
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
// An on-screen keyboard may send Enter as a line break alone.
$("typed").addEventListener("beforeinput", (event) => {
  if (event.inputType !== "insertLineBreak") return;
  event.preventDefault();
  ACTS.accept();
});
for (const [id, run] of Object.entries(ACTS)) $(id).addEventListener("click", run);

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
    const { progress, saved } = await ask("keep");
    if (item !== held || acting) return;
    drawProgress(progress, auditing);
    // The page stays on the item, since the reviewer may be typing another value for it.
    if (saved) warn(`The server is back. ${savedAs(held.field, saved)} Decide it again to go on: your last decision stands.`);
  } catch (error) {
    if (item !== held || acting) return;
    if (error.isTaken) await act(() => ask("next"), () => `${error.message} Here is the next.`);
    else warn(error.message);
  }
}

addEventListener("pagehide", () => ask("leave").catch(() => {}));
addEventListener("pageshow", () => {
  beat();
  beatIn(RETRY); // after a reload, the previous page's leave request may arrive late and release this item
});
document.addEventListener("visibilitychange", () => document.hidden || beat());
