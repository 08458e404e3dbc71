/** The list of range labels as a plain array, for tests and benchmarks of renumbering. */
export class NumberArray {
  constructor(numbers, width, planRenumbering) {
    Object.assign(this, { numbers, width, planRenumbering });
  }

  get size() {
    return this.numbers.length;
  }

  /** How many numbers are at most this one. */
  rank(number) {
    let low = 0;
    for (let high = this.size; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.numbers[middle] > number) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  upTo(number, count) {
    return this.numbers.slice(Math.max(0, this.rank(number) - count), this.rank(number)).reverse();
  }

  above(number, count) {
    return this.numbers.slice(this.rank(number), this.rank(number) + count);
  }

  /** Inserts nodes before the one at `at`, and returns how many others were renumbered. */
  insert(at, count, policy) {
    const { left, right, first, step } = this.planRenumbering(this, this.numbers[at - 1] ?? 0, count, policy);
    this.numbers.splice(at, 0, ...new Array(count).fill(0));
    for (let done = 0; done < left.length + count + right.length; done++)
      this.numbers[at - left.length + done] = first + done * step;
    return left.length + right.length;
  }

  delete(at, count, policy) {
    this.numbers.splice(at, count);
    return this.insert(at, 0, policy);
  }
}
