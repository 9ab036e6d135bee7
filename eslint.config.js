import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import { layers } from './scripts/layers-rule.js'

export default defineConfig(
  { ignores: ['dist', 'demo', '.tap', 'coverage', 'test/toolbox/project', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    // The source states its types: parameters, results and fields. An inline callback has them from its context.
    files: ['lib/**/*.ts'],
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-restricted-syntax': [
        'error',
        { selector: 'PropertyDefinition:not([typeAnnotation])', message: 'State the type of this field.' },
        {
          selector:
            ':matches(FunctionDeclaration, MethodDefinition > FunctionExpression, TSParameterProperty) > AssignmentPattern > .left:not([typeAnnotation])',
          message: 'State the type of this parameter.',
        },
      ],
    },
  },
  {
    files: ['lib/**/*.ts'],
    ignores: ['**/*.d.ts'],
    plugins: { local: { rules: { layers } } },
    rules: { 'local/layers': 'error' },
  },
  {
    // A kernel gives each local a number from the start, so that the engine keeps it in a register.
    files: ['lib/**/*.source.ts'],
    rules: { 'no-useless-assignment': 'off' },
  },
)
