// Sphinx's usual weights, but a heading that holds the whole query comes first. Otherwise a search
// for "Table 5" ranks every page with a table alike, since numbers are not indexed.
var Scorer = {
  score: ([, , , , score, , kind]) => (kind === "title" ? score + 20 : score),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
