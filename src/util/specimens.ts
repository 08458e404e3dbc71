const specimens: object[] = [];

/**
 * When a full garbage collection finds no object of a class, V8 throws away all the code that it compiled for that class.
 * For the short-lived objects of a hot loop that happens again and again, unless one of them is kept.
 */
export function keepSpecimen(specimen: object): void {
  specimens.push(specimen);
}
