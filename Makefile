# Every target sets up what it needs in $(VENV). See docs/development.md.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

PROJECT := pyproject.toml setup.py scripts/hufindex
NATIVE := $(wildcard hufindex/codec/native/*.c)
BINDING := $(wildcard hufindex/codec/binding/*.c)
HEADERS := $(wildcard hufindex/codec/*/*.h)
EXTENSION := hufindex/codec/_native.abi3.so

# The compat mode is one line in a .pth file; the default mode's import hook slows every start.
INSTALL := $(BIN)/python -m pip install --quiet --config-settings editable_mode=compat 'setuptools>=77' --editable
# Installing compiles the extension too, so only a make that starts afterwards can tell whether it is stale.
REBUILD = $(MAKE) --silent --no-print-directory $(EXTENSION)
HUFINDEX := $(BIN)/python -m hufindex
STRICT_CC := $(CC) -std=c11 -O2 -Wall -Wextra -Wconversion -Werror -Ihufindex/codec/native
PYTHON_HEADERS = $(shell $(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')

.PHONY: demo develop test lint lint-python lint-types lint-layers lint-c format bench clean
.DELETE_ON_ERROR:

demo: $(VENV)/.package
	@$(REBUILD)
	@mkdir -p build && rm -f build/sample.huf
	$(HUFINDEX) index corpora/sample -o build/sample.huf
	$(HUFINDEX) search build/sample.huf "red kite"
	$(HUFINDEX) search build/sample.huf 'farol OR faro OR lighthouse*'
	$(HUFINDEX) search build/sample.huf --rank --limit 1 como se faz pao de queijo
	$(HUFINDEX) get build/sample.huf sample/en/kites.txt --lines 3:5

develop: $(VENV)/.tools
	@$(REBUILD)

test: develop
	$(BIN)/python -m pytest -n auto $(ARGS)

lint: lint-python lint-types lint-layers lint-c

lint-python: $(VENV)/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check

lint-types: $(VENV)/.tools
	$(BIN)/mypy

lint-layers: $(VENV)/.tools
	$(BIN)/lint-imports --no-cache --no-logo

lint-c: $(patsubst hufindex/codec/%.c,build/lint/%.o,$(NATIVE) $(BINDING))

format: $(VENV)/.tools
	$(BIN)/ruff check --select I --fix
	$(BIN)/ruff format

bench:
	$(PYTHON) -m benchmarks $(ARGS)

clean:
	rm -rf build dist *.egg-info $(EXTENSION)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: $(PROJECT) | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/.tools: $(PROJECT) | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.package

$(EXTENSION): $(NATIVE) $(BINDING) $(HEADERS)
	$(BIN)/python setup.py --quiet build_ext --inplace --force

build/lint/native/%.o: hufindex/codec/native/%.c $(HEADERS) Makefile
	@mkdir -p $(@D)
	@$(STRICT_CC) -Wpedantic -c $< -o $@

# PyType_Slot holds functions as void *, which -Wpedantic forbids.
build/lint/binding/%.o: hufindex/codec/binding/%.c $(HEADERS) Makefile | $(BIN)/python
	@mkdir -p $(@D)
	@$(STRICT_CC) -DPy_LIMITED_API=0x030B0000 -isystem '$(PYTHON_HEADERS)' -c $< -o $@
