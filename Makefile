PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
FAMAR_PROJECTS ?= projects
LOWEST := $(VENV)/lowest
PLATFORMS := x86_64-apple-darwin aarch64-apple-darwin x86_64-pc-windows-msvc \
	x86_64-manylinux_2_28 aarch64-manylinux_2_28
# Installing skips bytecode to be quick, so Python must be free to write it on first use.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-lowest test-axe lint bench screenshots image-test lock wheels

run: $(VENV)/installed
	$(BIN)/famar app $(if $(FAMAR_PROJECTS),--projects "$(FAMAR_PROJECTS)") $(ARGS)

test: $(VENV)/installed-dev
	$(BIN)/python -m famar.model.solvers.warm_up
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

# The test tools have no bounds, so they come second and must fit the versions already there.
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --only-binary :all: \
		pyproject.toml > $(LOWEST)/lowest.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/lowest.txt --editable '.[test]'
	$(LOWEST)/bin/python -m pytest -m 'not browser' $(ARGS)

# axe-core comes from npm, so this needs Node.js.
test-axe: $(VENV)/installed-dev
	npm install --silent --no-save --prefix $(VENV) axe-core@4.14.1
	FAMAR_AXE=$(VENV)/node_modules/axe-core/axe.min.js \
		$(BIN)/python -m pytest tests/browser/test_accessibility.py $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

screenshots: $(VENV)/installed-dev
	$(BIN)/python -m docs.screenshots.retake $(ARGS)

image-test: export BUILDAH_ISOLATION ?= chroot
image-test: export STORAGE_DRIVER ?= vfs
image-test: $(VENV)/installed-dev
	tests/image/build.sh
	unshare --net sh -c 'ip link set lo up && $(BIN)/python -m pytest tests/image/check_image.py'

lock: $(BIN)/uv
	$(BIN)/uv pip compile $(LOCKED) pyproject.toml --output-file requirements.txt
	$(BIN)/uv pip compile $(LOCKED) pyproject.toml --extra dev --constraint requirements.txt \
		--output-file requirements-dev.txt
	$(MAKE) wheels
lock: LOCKED := --quiet --universal --python-version 3.11 --no-header --no-annotate

wheels: $(BIN)/uv
	for platform in $(PLATFORMS); do \
		$(BIN)/uv pip compile --quiet --python-version 3.11 --python-platform $$platform \
			--only-binary :all: requirements.txt > /dev/null || exit 1; \
	done

$(BIN)/uv: | $(VENV)/installed
	$(INSTALL) uv

$(VENV)/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "FAMAR needs Python 3.11 or later. Name one: make run PYTHON=python3.12"; exit 1; }
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --no-deps --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed requirements-dev.txt
	$(INSTALL) --requirement requirements-dev.txt
	touch $@
