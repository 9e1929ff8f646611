import type { OperatorClient } from "#client";
import type { Routes } from "../site.js";
import { balancesPage, marketPage } from "./market.js";
import { memberPage, revoke, setLimits } from "./member.js";
import { enrol, membersPage } from "./members.js";

export const operatorRoutes = (client: OperatorClient, key: string): Routes => ({
  tabs: [
    ["market", "Market"],
    ["members", "Members"],
    ["balances", "Balances"],
  ],
  pages: {
    market: (query) => marketPage(client, key, query),
    members: (query) => membersPage(client, query),
    member: (query) => memberPage(client, query),
    balances: async (query) => balancesPage(await client.ledger(), query),
  },
  actions: {
    enrol: (form) => enrol(client, form),
    revoke: (form) => revoke(client, form),
    limits: (form) => setLimits(client, form),
  },
});
