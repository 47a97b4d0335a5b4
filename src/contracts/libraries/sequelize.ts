import type { Contract } from "../format.js";

export const sequelize: Contract = {
  discipline: "linear",
  type: { from: "package", package: "sequelize", name: "Transaction" },
  createdBy: ["Sequelize.transaction"],
  lentBy: [{ call: "Sequelize.transaction", callbackParameter: 0 }],
  // Either frees the connection even if it fails. Sequelize's guide then rolls back anyway, which is not reported.
  consumedBy: [
    { member: "commit", onlyIfReturns: true },
    { member: "rollback", onlyIfReturns: true, repeatable: "ifCaught" },
  ],
  afterFailure: { abandonedBy: ["rollback"] },
  assumedToSucceed: ["commit", "rollback"],
  usedAsOption: ["transaction"],
  failsAfter: [{ passedTo: ["Model.*", "Sequelize.*", "QueryInterface.*"], inside: "transaction" }],
};
