// Questions about people: their cells, their noise and their figures.
export type { CategoryVariable, NumberVariable, RowBatch, RowSource, Variable } from "./variable.js";
