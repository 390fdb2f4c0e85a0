/* Teams, statuses and notes on their way to the server. A phone may lose its signal, so each
   waits its turn and is sent again until it arrives. */
import { Refusal, request } from "./plan-requests.mjs";

const RETRY_MS = 3000;
const waiting = [];
let isSending = false;
let dismissWarning;

export const isWaiting = () => waiting.length > 0;

/* `done` gets what the field now holds, or nothing if the change was refused. */
export function sendMark(study, plan, mark, done) {
  waiting.push({ study, plan, mark, done });
  if (!isSending) sendAll();
}

async function sendAll() {
  isSending = true;
  while (waiting.length) {
    const { study, plan, mark, done } = waiting[0];
    let value;
    try {
      ({ value } = await request(`plans/${plan}/marks`, mark, study));
    } catch (error) {
      if (!(error instanceof Refusal)) {
        dismissWarning ??= elaan.notify(`${error.message} Keep this page open, and it will be.`, { symbol: "offline", stay: true });
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        continue;
      }
      elaan.notify(error.message, { symbol: "warning" });
    }
    waiting.shift();
    done(value);
  }
  dismissWarning?.();
  dismissWarning = undefined;
  isSending = false;
}

addEventListener("beforeunload", (event) => {
  if (isWaiting()) event.preventDefault();
});
