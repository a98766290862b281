// Reading an address in a page, step for step as parse.py and names.py do. script.py supplies the words.
/* exported StreetNames, parseAddress */

/**
 * @typedef {{kind: string, key: string, text: string}} Token
 * @typedef {[number, number]} Span The position of a first token, and that after the last.
 * @typedef {Map<string, string[]>} Index
 * @typedef {object} Address
 * @property {string} street As it was typed.
 * @property {string} number Likewise.
 * @property {string[]} streets Those of the map that it may mean.
 * @property {boolean} isDoubtful Whether they are only part of what it names.
 */

const AddressWords = {
  pattern: new RegExp(ADDRESS_WORDS.pattern, "giu"),
  postcodes: ADDRESS_WORDS.numericPostcodes.map((form) => new RegExp(`^(?:${form})$`, "iu")),
  letters: new Map(Object.entries(ADDRESS_WORDS.letters)),
  meanings: new Map(Object.entries(ADDRESS_WORDS.meanings)),
  types: new Set(ADDRESS_WORDS.types),
  common: new Set(ADDRESS_WORDS.common),

  /** @param {string} word */
  fold(word) {
    const letters = [...word.toLowerCase().replaceAll("ß", "ss").normalize("NFKD")];
    const text = letters.map((letter) => this.letters.get(letter) ?? letter).join("");
    return text.replace(/[^\p{L}\p{N}]/gu, "").replace(/(?<=[aou])e/g, "");
  },

  /** @param {string} text @returns {Token[]} */
  tokensOf(text) {
    const composed = text.split("º").map((part) => part.normalize("NFKC")).join("º");
    const tokens = [...composed.matchAll(this.pattern)].map((found) => {
      const [kind] = Object.entries(found.groups ?? {}).find(([, own]) => own !== undefined) ?? [""];
      return { kind, key: this.fold(found[0]), text: found[0] };
    });
    return tokens.filter(({ kind, key }) => kind !== "marker" && !ADDRESS_WORDS.unsaid.includes(key));
  },

  /** @param {string} word */
  isType(word) {
    return this.types.has(word) || ADDRESS_WORDS.endings.some((ending) => word.endsWith(ending));
  },

  /** List what a name may be in full. The first is as it was written. @param {string[]} words */
  readings(words) {
    let found = [""];
    for (const forms of words.map((word) => this.inFull(word))) {
      found = found.flatMap((start) => forms.map((form) => `${start} ${form}`)).slice(0, ADDRESS_WORDS.mostReadings);
    }
    return found.map((text) => text.replace(/(?<!\d) | (?!\d)/g, ""));
  },

  /** @param {string} word */
  inFull(word) {
    const endings = Object.entries(ADDRESS_WORDS.shortEndings).filter(([short]) => word.endsWith(short));
    const longer = endings.flatMap(([short, each]) => each.map((full) => word.slice(0, -short.length) + full));
    return [word, ...(this.meanings.get(word) ?? longer)];
  },

  /** @param {string[]} words */
  withoutArticles(words) {
    const main = words.filter((word) => !ADDRESS_WORDS.articles.includes(word));
    return main.length ? main : words;
  },
};

/** A map's street names. Spellings of one name count as one street, which goes by the fullest. */
class StreetNames {
  /** @type {Index} */
  #byReading = new Map();
  /** @type {Index} */
  #byMainWords = new Map();
  /** @type {Map<string, string>} */
  #streetOf = new Map();

  /** @param {string[]} names */
  constructor(names) {
    const spelled = [...new Set(names)].map((name) => {
      const words = AddressWords.tokensOf(name.split(",")[0]).map(({ key }) => key).filter(Boolean);
      return { name, words, count: AddressWords.readings(words).length };
    });
    for (const { name, words } of spelled.filter((one) => one.words.length).sort((one, other) => one.count - other.count)) {
      const same = StreetNames.#lookUp(this.#byReading, words);
      const street = same.length === 1 ? same[0] : name;
      this.#streetOf.set(name, street);
      StreetNames.#add(this.#byReading, words, street);
      StreetNames.#add(this.#byMainWords, AddressWords.withoutArticles(words), street);
    }
  }

  /** Get the street that one of the map's own spellings belongs to. @param {string} name */
  streetOf(name) {
    return this.#streetOf.get(name) ?? name;
  }

  /** Find the streets that have that name, in any spelling. @param {string[]} words */
  find(words) {
    const found = StreetNames.#lookUp(this.#byReading, words);
    return found.length ? found : StreetNames.#lookUp(this.#byMainWords, AddressWords.withoutArticles(words));
  }

  /** @param {Index} index @param {string[]} words @param {string} street */
  static #add(index, words, street) {
    for (const reading of AddressWords.readings(words)) {
      index.set(reading, [...new Set([...(index.get(reading) ?? []), street])]);
    }
  }

  /** @param {Index} index @param {string[]} words */
  static #lookUp(index, words) {
    const [asWritten, ...others] = AddressWords.readings(words);
    return index.get(asWritten) ?? [...new Set(others.flatMap((key) => index.get(key) ?? []))];
  }
}

class AddressParser {
  /** @param {string} text @param {StreetNames} known */
  constructor(text, known) {
    this.known = known;
    this.tokens = AddressWords.tokensOf(text).slice(0, ADDRESS_WORDS.mostTokens);
    this.keys = this.tokens.map(({ key }) => key);
    /** @type {string[]} */
    this.kinds = [];
    for (const token of this.tokens) this.kinds.push(this.#kindOf(token));
  }

  /** @returns {Address} */
  address() {
    const spans = this.#knownSpans();
    const runs = this.#runs();
    const alone = this.#ranked(spans.filter((span) => this.#standsAlone(span)));
    if (alone.length && !runs.some((run) => this.#isRival(run, alone[0]))) return this.#withStreet(alone[0], true, false);
    const [partial] = [
      ...alone.filter((span) => this.#isTyped(span)),
      ...spans.filter((span) => !alone.includes(span) && this.#mayBeMeant(span)),
    ];
    if (partial) return this.#withStreet(partial, true, true);
    return this.#withStreet(this.#trimmed(this.#ranked(runs)[0] ?? [0, 0]), false, false);
  }

  /** @param {Token} token */
  #kindOf({ kind, key, text }) {
    if (kind === "number" && text.length > 3 && AddressWords.postcodes.some((form) => form.test(text))) return "long";
    const isSuffix = text.length === 1 || ADDRESS_WORDS.suffixes.includes(key);
    return kind === "word" && this.kinds.at(-1) === "number" && isSuffix ? "suffix" : kind;
  }

  /** A comma lies beyond either end. @param {number} at */
  #kind(at) {
    return this.kinds[at] ?? "comma";
  }

  /** Find the words in a row. */
  #runs() {
    const starts = [...this.kinds.keys()].filter((at) => this.#kind(at) === "word" && this.#kind(at - 1) !== "word");
    return starts.map((first) => this.#beside([first, first])[1]);
  }

  /** Find the map's names in it, but for those that lie within a longer one. */
  #knownSpans() {
    /** @type {Span[]} */
    const found = [];
    for (let first = 0; first < this.keys.length; first++) {
      let last = 0;
      for (let end = first + 1; this.keys[first] && end <= first + ADDRESS_WORDS.longestName; end++) {
        if (this.#kind(end - 1) === "comma") break;
        if (end > (found.at(-1)?.[1] ?? 0) && this.keys[end - 1] && this.#streetsAt([first, end]).length) last = end;
      }
      const hasWord = this.kinds.slice(first, last).some((kind) => kind !== "number" && kind !== "long");
      if (last && (hasWord || last - first === this.keys.length)) found.push([first, last]);
    }
    return found;
  }

  /** @param {Span} span */
  #streetsAt(span) {
    return this.known.find(this.keys.slice(...span).filter(Boolean));
  }

  /** Get the words just before it, and those just after. @param {Span} span @returns {[Span, Span]} */
  #beside(span) {
    let [first, end] = span;
    while (this.#kind(first - 1) === "word") first--;
    while (this.#kind(end) === "word") end++;
    return [[first, span[0]], [span[1], end]];
  }

  /** Whether any words beside it are a place's. @param {Span} span */
  #standsAlone(span) {
    const [[first, start], [stop, end]] = this.#beside(span);
    const followsPostcode = ["postcode", "long"].includes(this.#kind(first - 1)) && this.#numberAt(span) === stop;
    if (first < start && !followsPostcode) return false;
    const endsName = AddressWords.isType(this.keys[stop - 1]) || this.#kind(stop - 1) === "number";
    return stop === end || (endsName && !this.#hasCommonWord([stop, Math.min(end, stop + 2)]));
  }

  /** Whether the words beside it are more likely a house's or a place's than the street's. @param {Span} span */
  #mayBeMeant(span) {
    const [[first, start], [stop, end]] = this.#beside(span);
    if (first === start) return this.#isTyped(span) && !this.#isTyped([stop, end]);
    return start - first > 1 && this.#isTyped(span) && this.#numberAt([first, end]) === null;
  }

  /** @param {Span} span */
  #isTyped(span) {
    return this.keys.slice(...span).some((key) => AddressWords.isType(key));
  }

  /** @param {Span} span */
  #hasCommonWord(span) {
    return this.keys.slice(...span).some((key) => AddressWords.common.has(key));
  }

  /** Tell how much it looks like the street. @param {Span} span */
  #rank(span) {
    const at = this.#numberAt(span);
    return { hasShortNumber: at !== null && this.#kind(at) === "number", isTyped: this.#isTyped(span), hasNumber: at !== null };
  }

  /** @param {Span[]} spans */
  #ranked(spans) {
    const score = (/** @type {Span} */ span) => Object.values(this.#rank(span)).reduce((sum, one) => 2 * sum + Number(one), 0);
    return [...spans].sort((one, other) => score(other) - score(one));
  }

  /** Whether other words look more like the street than those that the map knows. @param {Span} run @param {Span} street */
  #isRival(run, street) {
    if (run[0] < street[1] && street[0] < run[1]) return false;
    const [own, other] = [this.#rank(street), this.#rank(run)];
    return !own.hasShortNumber && (other.hasShortNumber || (other.isTyped && !own.hasNumber && run[0] < street[0]));
  }

  /** Take any place off the end of a street that the map lacks. @param {Span} run @returns {Span} */
  #trimmed([first, end]) {
    for (let stop = first + 1; stop < end; stop++) {
      const endsName = AddressWords.isType(this.keys[stop - 1]) && (stop > first + 1 || this.keys[first].length > 8);
      if (endsName && !this.#hasCommonWord([stop, end])) return [first, stop];
    }
    return [first, end];
  }

  /** Find the house number beside a street: after it, before it, or alone beyond a comma. @param {Span} span */
  #numberAt([first, end]) {
    const before = first - 1 - Number(this.#kind(first - 1) === "suffix");
    if (this.#kind(end) === "number") return end;
    if (["number", "long"].includes(this.#kind(before))) return before;
    if (this.#kind(end) === "long" && this.#kind(end + 1) !== "word" && !/^\d{5}/.test(this.tokens[end].text)) return end;
    const earlier = first - 2 - Number(this.#kind(first - 2) === "suffix");
    if (this.#kind(first - 1) === "comma" && this.#kind(earlier) === "number" && this.#kind(earlier - 1) !== "word") return earlier;
    const isAlone = this.#kind(end + 2) !== "word" && this.#kind(end + 1) === "number";
    return ["comma", "bracket"].includes(this.#kind(end)) && isAlone ? end + 1 : null;
  }

  /** @param {Span} span @param {boolean} isKnown @param {boolean} isDoubtful @returns {Address} */
  #withStreet(span, isKnown, isDoubtful) {
    const at = span[1] ? this.#numberAt(span) : null;
    const written = (/** @type {Span} */ own) => this.tokens.slice(...own).map(({ text }) => text).join(" ");
    const hasSuffix = at !== null && this.#kind(at + 1) === "suffix" && at + 1 !== span[0];
    const number = at === null ? "" : written([at, at + 1 + Number(hasSuffix)]);
    return { street: written(span), number, streets: isKnown ? this.#streetsAt(span) : [], isDoubtful };
  }
}

/** Read an address against the names of a map's streets. @param {string} text @param {StreetNames} known */
function parseAddress(text, known) {
  return new AddressParser(text, known).address();
}
