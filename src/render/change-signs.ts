import { blue, green, red, yellow } from "./terminal.js";

export const SIGNS = {
  insert: green("+"),
  delete: red("-"),
  update: yellow("~"),
  move: blue(">"),
  rename: yellow("*"),
};
