// What script.py puts before addresses.js.
declare const ADDRESS_WORDS: {
  pattern: string;
  numericPostcodes: string[];
  letters: Record<string, string>;
  meanings: Record<string, string[]>;
  shortEndings: Record<string, string[]>;
  types: string[];
  endings: string[];
  common: string[];
  unsaid: string[];
  articles: string[];
  suffixes: string[];
  mostReadings: number;
  mostTokens: number;
  longestName: number;
};
