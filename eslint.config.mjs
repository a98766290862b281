import js from "@eslint/js";

// The pages join their scripts into one, so names are shared, and tsc checks that each is defined.
export default [
  { ignores: [".venv*/", "out/", "build/", "carptif/report/templates/", "carptif/editor/templates/"] },
  js.configs.recommended,
  { files: ["carptif/**/*.js"], languageOptions: { sourceType: "script" }, rules: { "no-undef": "off" } },
];
