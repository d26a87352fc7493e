// Requests to the server. Each names the reviewer and the review, and the page reloads if that is no longer served.

const TAKEN = 409, STALE = 412;
const OFFLINE = "The server does not answer, so that may not be saved. Start it again, and this page goes on.";
const RELOADED = "The server now has another review, so this page has reloaded. Nothing from the old page was saved to it.";

// The name outlives a reload. It is out of storage meanwhile, or a duplicate of this tab would be the same reviewer.
const reviewer = sessionStorage.getItem("reviewer") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
sessionStorage.removeItem("reviewer");
addEventListener("pagehide", () => sessionStorage.setItem("reviewer", reviewer));
addEventListener("pageshow", () => sessionStorage.removeItem("reviewer"));

// What the page should say as it opens.
export const notice = sessionStorage.getItem("stale") ? RELOADED : "";
sessionStorage.removeItem("stale");

let review = null;

// Resolves to the answer. An error has `isOffline` if none came, and `isTaken` if the item is no longer as shown.
export async function post(route, body) {
  let response, answer;
  try {
    response = await fetch(route, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ reviewer, review, ...body }),
      keepalive: route === "leave",
    });
    answer = await response.json();
  } catch {
    throw Object.assign(new Error(OFFLINE), { isOffline: true });
  }
  if (response.status === STALE && route !== "leave") {
    sessionStorage.setItem("stale", "yes");
    location.reload();
  }
  if (!response.ok) throw Object.assign(new Error(answer.error), { isTaken: response.status === TAKEN });
  review ??= answer?.review;
  return answer;
}
