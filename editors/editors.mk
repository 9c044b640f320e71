# The editor clients. The root Makefile includes this file.

.PHONY: node vsix test-editors test-nvim test-vscode lint-editors

EXTENSION := editors/vscode
NODE_BIN := $(EXTENSION)/node_modules/.bin
NODE_MODULES := $(EXTENSION)/node_modules/.package-lock.json
EDITOR_TEST_ENV := SRA="$(or $(CARGO_TARGET_DIR),$(CURDIR)/target)/debug/sra"

node:
	scripts/install-tools.sh node

$(NODE_MODULES): $(EXTENSION)/package-lock.json | node
	cd $(EXTENSION) && npm ci

vsix: target/sra.vsix

target/sra.vsix: $(NODE_MODULES) $(shell find $(EXTENSION) \( -name node_modules -o -name out \) -prune -o -type f -print)
	mkdir -p target
	cd $(EXTENSION) && npm run --silent package -- --out ../../target/sra.vsix

lint-editors: $(NODE_MODULES)
	$(NODE_BIN)/tsc -p $(EXTENSION)
	$(NODE_BIN)/tsc -p $(EXTENSION)/src/webview
	$(NODE_BIN)/tsc -p tests/editors/vscode
	$(NODE_BIN)/eslint --max-warnings 0 -c $(EXTENSION)/eslint.config.mjs $(EXTENSION)/src tests/editors/vscode
	$(NODE_BIN)/prettier --check --config $(EXTENSION)/.prettierrc.json $(EXTENSION)/src tests/editors/vscode

test-editors: test-nvim test-vscode

# ONLY=words runs the tests whose names contain them.
test-nvim: tools
	$(EDITOR_TEST_ENV) "$(TOOLS)/bin/nvim" --clean -l tests/editors/nvim/run.lua "$(ONLY)"

test-vscode: provers vsix
	tests/editors/install-vscode.sh "$(TOOLS)/vscode"
	$(NODE_BIN)/esbuild tests/editors/vscode/main.ts --bundle --platform=node \
		--external:playwright-core --sourcemap --log-level=warning --outfile=$(EXTENSION)/out/test/main.js
	$(EDITOR_TEST_ENV) node --enable-source-maps --test-reporter=spec \
		$(if $(ONLY),--test-name-pattern="$(ONLY)") $(EXTENSION)/out/test/main.js
