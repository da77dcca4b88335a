# Every target sets up what it needs in $(VENV). See docs/internals/development.md.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Many container images set this. Each command that a test starts would then compile the package again.
unexport PYTHONDONTWRITEBYTECODE

PROJECT := pyproject.toml setup.py scripts/hufindex
BINDING := $(wildcard hufindex/native/binding/*.c)
NATIVE := $(filter-out $(BINDING),$(wildcard hufindex/native/*/*.c))
HEADERS := $(wildcard hufindex/native/*/*.h)
EXTENSION := hufindex/_native.abi3.so

# The compat mode is one line in a .pth file; the default mode's import hook slows every start.
INSTALL := $(BIN)/python -m pip install --quiet $(CONSTRAINTS) --config-settings editable_mode=compat 'setuptools>=77' --editable
# Installing compiles the extension too, so only a make that starts afterwards can tell whether it is stale.
REBUILD = $(MAKE) --silent --no-print-directory $(EXTENSION)
HUFINDEX := $(BIN)/python -m hufindex
STRICT_CC := $(CC) -std=c11 -O2 -Wall -Wextra -Wconversion -Werror -Ihufindex/native
PYTHON_HEADERS = $(shell $(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')

SANITIZED := build/sanitize
SANITIZED_OBJECTS := $(patsubst hufindex/native/%.c,$(SANITIZED)/objects/%.o,$(NATIVE) $(BINDING))
SANITIZED_CC := gcc
ASAN_RUNTIME = $$(gcc -print-file-name=libasan.so)
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_FLAGS := -std=c11 -g -O1 -fno-omit-frame-pointer -DHUF_SANITIZE $(SANITIZERS) -Ihufindex/native
# -P keeps the working package off the path. ASan must load first, and sees the bounds of Python's objects only
# if they come from malloc. Python leaks by design, and RE2 throws, for which ASan needs the C++ library loaded.
SANITIZED_PYTHON = PYTHONPATH=$(SANITIZED) PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0 \
	LD_PRELOAD="$(ASAN_RUNTIME) libstdc++.so.6" $(BIN)/python -P
SEGMENT_TARGET := $(NATIVE) $(HEADERS) tests/fuzz/segments.c $(wildcard tests/fuzz/exercise*.[ch])
RECORD_READERS := $(wildcard $(patsubst %,hufindex/native/%/*.c,base text times layouts)) hufindex/native/records/quantities.c
FUZZ_SECONDS ?= 600
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -timeout=60 -len_control=0 -artifact_prefix=build/fuzz/

.PHONY: sanitize sanitized-objects sanitized-package atheris atheris-queries
.PHONY: fuzz fuzz-segments fuzz-pages fuzz-timestamps fuzz-fields fuzz-queries fuzz-mailboxes
.PHONY: demo develop test lint lint-python lint-types lint-layers lint-c format bench wheel clean
.PHONY: test-quick test-floors test-aarch64
.DELETE_ON_ERROR:

demo: $(VENV)/.package
	+@$(REBUILD)
	@mkdir -p build && rm -f build/sample.huf
	$(HUFINDEX) index corpora/sample -o build/sample.huf
	$(HUFINDEX) search build/sample.huf "red kite"
	$(HUFINDEX) search build/sample.huf 'farol OR faro OR lighthouse*'
	$(HUFINDEX) search build/sample.huf --rank --limit 1 como se faz pao de queijo
	$(HUFINDEX) get build/sample.huf sample/en/kites.txt --lines 3:5

develop: $(VENV)/.tools
	+@$(REBUILD)

test: develop
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

test-quick:
	$(MAKE) --no-print-directory test ARGS="-m 'not slow and not hypothesis' $(ARGS)"

# The tests, with the oldest release of each dependency that pyproject.toml allows.
test-floors:
	@mkdir -p build && grep -v ^requires pyproject.toml | grep -oE '[-A-Za-z0-9]+>=[0-9.]+' | tr '>' = >build/floors.txt
	$(MAKE) --no-print-directory test VENV=.venv-floors CONSTRAINTS='--constraint build/floors.txt'

test-aarch64: $(SEGMENT_TARGET) tests/fuzz/rounds.c
	@mkdir -p build/aarch64
	aarch64-linux-gnu-gcc -std=c11 -O3 -static -pthread -Ihufindex/native $(filter %.c,$^) -lm -o build/aarch64/rounds
	qemu-aarch64 build/aarch64/rounds corpora/sample/*/* docs/*.md hufindex/native/text/unicode_tables.h

wheel: $(VENV)/.tools
	@rm -rf build/wheel
	$(BIN)/python -m build --outdir build/wheel
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl

sanitize: $(VENV)/.tools sanitized-package
	$(SANITIZED_PYTHON) -m pytest --capture=sys -m 'not slow' --ignore tests/store/remote \
		tests/codec tests/store tests/fuzz tests/layouts tests/records $(ARGS)

sanitized-objects: $(SANITIZED_OBJECTS)

sanitized-package: $(SANITIZED_OBJECTS)
	@rm -rf $(SANITIZED)/hufindex $(SANITIZED)/migrations && cp -pR hufindex migrations $(SANITIZED)
	@$(SANITIZED_CC) -shared $(SANITIZERS) $^ -o $(SANITIZED)/$(EXTENSION)
	@$(SANITIZED_PYTHON) -c 'from hufindex import _native; assert "/$(SANITIZED)/" in _native.__file__'

fuzz: fuzz-segments fuzz-pages fuzz-timestamps fuzz-fields fuzz-queries fuzz-mailboxes

fuzz-pages: build/fuzz/fuzz_pages
	@mkdir -p build/fuzz/pages
	$< -max_len=200 $(FUZZ_OPTIONS) build/fuzz/pages

fuzz-segments: build/fuzz/fuzz_segments
	@mkdir -p build/fuzz/segments
	$< -max_len=2048 $(FUZZ_OPTIONS) build/fuzz/segments corpora/sample

fuzz-timestamps fuzz-fields: fuzz-%: build/fuzz/fuzz_%
	@mkdir -p build/fuzz/$*
	$< -max_len=400 -dict=tests/fuzz/records.dict $(FUZZ_OPTIONS) build/fuzz/$*

atheris: develop
	@$(BIN)/python -m pip install --quiet atheris

fuzz-mailboxes: atheris
	@mkdir -p build/fuzz/mailboxes
	$(BIN)/python tests/fuzz/mailboxes.py -max_len=1500 -dict=tests/fuzz/mailboxes.dict $(FUZZ_OPTIONS) build/fuzz/mailboxes

# Atheris sees the C's coverage only through its own copy of ASan, which is clang's.
fuzz-queries: atheris
	@$(MAKE) --no-print-directory atheris-queries SANITIZED=build/fuzz/package SANITIZED_CC='clang -fsanitize=fuzzer-no-link' \
		ASAN_RUNTIME="$$($(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so"

atheris-queries: sanitized-package
	@mkdir -p build/fuzz/queries
	$(SANITIZED_PYTHON) tests/fuzz/queries.py -max_len=200 -dict=tests/fuzz/queries.dict $(FUZZ_OPTIONS) build/fuzz/queries

lint: lint-python lint-types lint-layers lint-c

lint-python: $(VENV)/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check

lint-types: $(VENV)/.tools
	$(BIN)/mypy

lint-layers: $(VENV)/.tools
	$(BIN)/lint-imports --no-cache --no-logo

lint-c: $(patsubst hufindex/native/%.c,build/lint/%.o,$(NATIVE) $(BINDING))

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

$(SANITIZED)/objects/%.o: hufindex/native/%.c $(HEADERS) | $(BIN)/python
	@mkdir -p $(@D)
	@$(SANITIZED_CC) $(SANITIZED_FLAGS) -fPIC -DPy_LIMITED_API=0x030B0000 -isystem '$(PYTHON_HEADERS)' -c $< -o $@

build/fuzz/fuzz_pages: tests/fuzz/pages.c $(filter hufindex/native/sqlite/% %/cpu.c %/memory.c,$(NATIVE)) $(HEADERS)
	@mkdir -p $(@D)
	clang $(SANITIZED_FLAGS) -fsanitize=fuzzer $(filter %.c,$^) -o $@

build/fuzz/fuzz_timestamps build/fuzz/fuzz_fields: build/fuzz/fuzz_%: tests/fuzz/%.c tests/fuzz/records.h $(RECORD_READERS) $(HEADERS)
	@mkdir -p $(@D)
	clang $(SANITIZED_FLAGS) -fsanitize=fuzzer $(filter %.c,$^) -o $@

# Tracing comparisons is slow, and little help where fields are not aligned to bytes.
build/fuzz/fuzz_segments: $(SEGMENT_TARGET)
	@mkdir -p $(@D)
	clang $(SANITIZED_FLAGS) -fsanitize=fuzzer -fno-sanitize-coverage=trace-cmp $(filter %.c,$^) -o $@

build/lint/%.o: hufindex/native/%.c $(HEADERS) Makefile
	@mkdir -p $(@D)
	@$(STRICT_CC) -Wpedantic -c $< -o $@

# PyType_Slot holds functions as void *, which -Wpedantic forbids.
build/lint/binding/%.o: hufindex/native/binding/%.c $(HEADERS) Makefile | $(BIN)/python
	@mkdir -p $(@D)
	@$(STRICT_CC) -DPy_LIMITED_API=0x030B0000 -isystem '$(PYTHON_HEADERS)' -c $< -o $@
