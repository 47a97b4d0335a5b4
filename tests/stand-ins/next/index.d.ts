import type { ServerResponse } from "node:http";

export type NextApiResponse<Data = unknown> = ServerResponse & {
  send: (body: Data) => void;
  json: (body: Data) => void;
  status: (code: number) => NextApiResponse<Data>;
  redirect(address: string): NextApiResponse<Data>;
  redirect(code: number, address: string): NextApiResponse<Data>;
};
