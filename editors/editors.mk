# The editor clients. The root Makefile includes this file.

.PHONY: vsix test-editors test-nvim test-vscode lint-editors editor-binary

EDITOR_TOOLS := $(CURDIR)/target/tools
EXTENSION := editors/vscode
NODE_BIN := $(EXTENSION)/node_modules/.bin
NODE_MODULES := $(EXTENSION)/node_modules/.package-lock.json
EDITOR_TEST_ENV := SRA="$(or $(CARGO_TARGET_DIR),$(CURDIR)/target)/debug/sra"

$(NODE_MODULES): $(EXTENSION)/package-lock.json
	cd $(EXTENSION) && npm ci

vsix: $(NODE_MODULES) ## Package the VS Code extension as target/sra.vsix
	mkdir -p target
	cd $(EXTENSION) && npm run --silent package -- --out ../../target/sra.vsix

lint-editors: $(NODE_MODULES)
	$(NODE_BIN)/tsc -p $(EXTENSION)
	$(NODE_BIN)/tsc -p $(EXTENSION)/src/webview
	$(NODE_BIN)/tsc -p tests/editors/vscode
	$(NODE_BIN)/eslint --max-warnings 0 -c $(EXTENSION)/eslint.config.mjs $(EXTENSION)/src tests/editors/vscode

editor-binary:
	cargo build --locked

test-editors: test-nvim test-vscode ## Test the clients in real Neovim and real VS Code

# ONLY=words runs the tests whose names contain them.
test-nvim: editor-binary
	tests/editors/install-nvim.sh "$(EDITOR_TOOLS)/nvim"
	$(EDITOR_TEST_ENV) "$(EDITOR_TOOLS)/nvim/bin/nvim" --clean -l tests/editors/nvim/run.lua "$(ONLY)"

test-vscode: editor-binary vsix
	tests/editors/install-vscode.sh "$(EDITOR_TOOLS)/vscode"
	$(NODE_BIN)/esbuild tests/editors/vscode/main.ts --bundle --platform=node --packages=external \
		--external:playwright-core --sourcemap --log-level=warning --outfile=$(EXTENSION)/out/test/main.js
	$(EDITOR_TEST_ENV) node --enable-source-maps --test-reporter=spec \
		$(if $(ONLY),--test-name-pattern="$(ONLY)") $(EXTENSION)/out/test/main.js
