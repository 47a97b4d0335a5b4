import type { Pool } from "pg";
import { type Order, saveOrder } from "./orders.js";
import { charge } from "./payments.js";
import type { Reservation, Stock } from "./stock.js";

export async function checkOut(pool: Pool, gateway: URL, stock: Stock, order: Order): Promise<boolean> {
  const reservation = stock.reserve(order.sku);
  let isPaid = false;
  try {
    await saveOrder(pool, order);
    isPaid = await charge(gateway, order);
    return isPaid;
  } finally {
    if (isPaid) reservation.confirm();
    else reservation.cancel();
  }
}

// Fault: the basket keeps a reservation that has been confirmed, and whoever empties it will settle that again.
export function buyNow(stock: Stock, basket: { held?: Reservation }, sku: string): void {
  const reservation = stock.reserve(sku);
  basket.held = reservation;
  reservation.confirm();
}
