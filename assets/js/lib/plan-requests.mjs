/* Asking the server about saved plans. callbacks/routes/saved_plans.py answers. */

/* The server said no, so asking again would not help. */
export class Refusal extends Error {}

export async function request(path, body, study = elaan.state().study) {
  const sending = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`${path}?${new URLSearchParams({ study })}`, sending).catch(() => null);
  if (response?.status === 403) throw new Refusal(await response.text());
  if (!response?.ok) throw new Error("The server cannot be reached, so that is not saved yet.");
  const answer = await response.json();
  if (answer.refusal) throw new Refusal(answer.refusal);
  return answer;
}
