import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

// It is run from the project's root, so that it covers the editor tests too.
export default [
  { ignores: ["**/node_modules/", "**/dist/", "target/", ".tools/"] },
  js.configs.recommended,
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
  ...typescript.configs.strictTypeChecked.map((config) => ({ ...config, files: ["**/*.ts"] })),
  {
    files: ["**/*.ts"],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }] },
  },
];
