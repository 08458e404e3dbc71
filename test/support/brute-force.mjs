// Valuable lowest common ancestors straight from their definition. A node is { name, parent }.

const ancestry = (node) => (node ? [...ancestry(node.parent), node] : []);

function sharedLength(paths) {
  const differs = paths[0].findIndex((node, depth) => paths.some((path) => path[depth] !== node));
  return differs < 0 ? paths[0].length : differs;
}

export function haveNoTagInCommon(one, other) {
  const from = sharedLength([one, other]);
  return !one.slice(from).some(({ name }) => other.slice(from).some((node) => node.name === name));
}

/** `holders` has, for each word, the elements that hold it themselves. The root is left out. */
export function valuableAncestors(holders) {
  const found = new Set();
  const choose = (chosen, [next, ...rest]) => {
    if (!next) found.add(chosen[0][sharedLength(chosen) - 1]);
    else
      for (const path of next)
        if (chosen.every((other) => haveNoTagInCommon(path, other))) choose([...chosen, path], rest);
  };
  choose(
    [],
    holders.map((nodes) => nodes.map(ancestry)),
  );
  return [...found].filter(({ parent }) => parent);
}
