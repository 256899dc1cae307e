import { MOST_KEPT_ITEMS, type Value, type Values } from './value.js';

type Visit = (value: Value) => void;

export const isArrayIndex = (step: string): boolean => /^(0|[1-9]\d*)$/.test(step);

/** A dotted path. A step into an array is an index or else goes to every element, so no value is met twice. */
export class Path {
  private readonly bytes: Buffer;
  /** The steps that can be an index, by the offset at which they start. */
  private readonly indexes = new Map<number, { readonly index: number; readonly next: number }>();

  constructor(readonly text: string) {
    this.bytes = Buffer.from(text);
    let at = 0;
    for (const step of text.split('.')) {
      const next = at + Buffer.byteLength(step) + 1;
      if (isArrayIndex(step)) this.indexes.set(at, { index: Number(step), next });
      at = next;
    }
  }

  find(root: Value): Values {
    const found: Value[] = [];
    let length = 0;
    this.follow(root, 0, (value) => {
      if (++length <= MOST_KEPT_ITEMS) found.push(value);
    });
    return length === found.length ? found : this.unkept(root, length);
  }

  private unkept(root: Value, length: number): Values {
    return {
      length,
      forEach: (visit) => this.follow(root, 0, visit),
      some: (test) => {
        let passed = false;
        this.follow(root, 0, (value) => (passed ||= test(value)));
        return passed;
      },
    };
  }

  private follow(value: Value, at: number, visit: Visit): void {
    if (at > this.bytes.length) visit(value);
    else if (value.type === 'object')
      this.followMembers(value.membersFor(this.bytes, at) ?? this.membersOnPath(value, at), at, visit);
    else if (value.type === 'array') this.followElements(value, at, visit);
  }

  /** A key may spell several steps, as `"http.status"` does. Of repeated keys the last counts. */
  private followMembers(members: readonly Value[], at: number, visit: Visit): void {
    let taken: number[] | undefined;
    for (let index = members.length - 1; index >= 0; index--) {
      const member = members[index] as Value;
      const end = member.keyEndIn(this.bytes, at);
      if (end < 0 || taken?.includes(end)) continue;
      taken = taken === undefined ? [end] : [...taken, end];
      this.follow(member, end + 1, visit);
    }
  }

  private membersOnPath(object: Value, at: number): Value[] {
    const byKeyEnd = new Map<number, Value>();
    object.forEachItem((member) => {
      const end = member.keyEndIn(this.bytes, at);
      if (end >= 0) byKeyEnd.set(end, member);
    });
    return [...byKeyEnd.values()];
  }

  private followElements(array: Value, at: number, visit: Visit): void {
    const step = this.indexes.get(at);
    const indexed = step && array.keptItems?.[step.index];
    if (step && indexed) {
      this.follow(indexed, step.next, visit);
      return;
    }
    array.forEachItem((element, index) => {
      if (step === undefined || index === step.index) this.follow(element, step?.next ?? at, visit);
    });
  }
}
