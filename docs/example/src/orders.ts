import type { Pool } from "pg";

export interface Order {
  readonly id: string;
  readonly sku: string;
  readonly cents: number;
}

export async function saveOrder(pool: Pool, { id, sku, cents }: Order): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query("INSERT INTO orders VALUES ($1, $2, $3)", [id, sku, cents]);
  } finally {
    client.release();
  }
}

// Fault: each query that fails takes a client out of the pool for good.
export async function cancelOrder(pool: Pool, id: string): Promise<void> {
  const client = await pool.connect();
  await client.query("DELETE FROM orders WHERE id = $1", [id]);
  client.release();
}
