import type { Order } from "./orders.js";

async function logRefusal(response: Response): Promise<void> {
  console.warn(response.status, await response.text());
}

// Fault: logging a refusal reads the body, so `json()` then throws.
export async function charge(gateway: URL, order: Order): Promise<boolean> {
  const response = await fetch(gateway, { method: "POST", body: JSON.stringify(order) });
  if (!response.ok) await logRefusal(response);
  const { paid } = (await response.json()) as { paid: boolean };
  return paid;
}
