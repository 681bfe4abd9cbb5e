# uv is taken from the PATH, or else installed into .tools.
UV := $(or $(shell command -v uv),.tools/bin/uv)
BIN := .venv/bin

.PHONY: install setup run test lint bench docs

.tools/bin/uv:
	python3 -m venv .tools
	.tools/bin/pip install --quiet 'uv>=0.8'

install: $(UV)
	$(UV) sync --frozen --all-extras --compile-bytecode

setup: install
	$(BIN)/python -m compileall -q samp
	$(BIN)/python -m samp.warm_up
	@# Snakemake takes every word after --configfile for a file. With this one, the command
	@# `snakemake --configfile city.yaml network` means the target `network`.
	@echo '{}' > network

run: setup
	$(BIN)/samp run config/demo.yaml

test: setup
	$(BIN)/pytest -n 2 --dist loadgroup

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python -m benchmarks $(or $(PARTS),performance)

docs: setup
	$(BIN)/python -m samp.config.reference
