import type { Routes } from "../site.js";
import { askPage, buy } from "./ask.js";
import { cataloguePage, providersPage } from "./catalogue.js";
import type { Member } from "./member.js";
import { roundRoutes } from "./round.js";
import { roundsPage } from "./rounds.js";

export function analystRoutes(member: Member): Routes {
  const { client } = member;
  const round = roundRoutes(member);
  return {
    tabs: [
      ["", "Catalogue"],
      ["ask", "Ask"],
      ["rounds", "Rounds"],
    ],
    pages: {
      "": async (query) => cataloguePage(await client.catalogue(), query),
      providers: async (query) => providersPage(await client.catalogue(), query),
      ask: (query) => askPage(member, query),
      rounds: (query) => roundsPage(client, query),
      ...round.pages,
    },
    actions: { buy: (form) => buy(client, form), ...round.actions },
  };
}
