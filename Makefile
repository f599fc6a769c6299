PREFIX ?= /usr/local
CARGO ?= cargo
# The profile of `make install` and of the wheel.
PROFILE ?= dist
# Where `make check-data` finds the recorded files.
DATA ?= ../shared/data

BUILD := $(abspath $(or $(CARGO_TARGET_DIR),target))
TOOLS := $(basename $(notdir $(wildcard src/bin/itt-*.rs)))
export PATH := $(BUILD)/release:$(PATH)
# Named, so that make searches the new path for simple commands too.
SHELL := /bin/sh -e

.PHONY: build demo test check-data check-figures accuracy bench fmt man install uninstall
.DELETE_ON_ERROR:

build:
	$(CARGO) build --release --locked

demo: build
	itt-sim two-edges --events 4e6 --seed 1 | itt-pairs | itt-kld | itt-epr --format table
	itt-exact epr two-edges --format table

test:
	$(CARGO) test --locked

check-data:
	DATA="$(abspath $(DATA))" $(CARGO) test --locked --test checks -- --skip gallery

check-figures: figures
	FIGURES="$(abspath $(OUT))" $(CARGO) test --locked --test checks gallery

accuracy:
	$(CARGO) bench --locked --bench accuracy -- $(ONLY)

bench: build
	command -v mawk >/dev/null && env time --version >/dev/null || { apt-get update; apt-get install -y mawk time; }
	python3 -m venv "$(BUILD)/peers/python"
	"$(BUILD)/peers/python/bin/pip" install --quiet --requirement benches/requirements.txt
	$(CARGO) build --release --locked --examples --manifest-path benches/peers/rebop/Cargo.toml --target-dir "$(BUILD)/peers"
	PATH="$(BUILD)/peers/release/examples:$$PATH" "$(BUILD)/peers/python/bin/python" -B benches/speed.py $(ONLY)

# Macros declare these modules, and `cargo fmt` does not follow them. CHECK=--check changes nothing.
fmt:
	$(CARGO) fmt $(CHECK)
	rustfmt $(CHECK) --edition 2024 src/estimate/kld/method/*.rs src/table/formats/*.rs

# Writes the man pages from the tools' flags.
man:
	WRITE_MANUAL=1 $(CARGO) test --locked --lib manual

ROOT = $(DESTDIR)$(PREFIX)
BASH = $(ROOT)/share/bash-completion/completions
ZSH = $(ROOT)/share/zsh/site-functions
FISH = $(ROOT)/share/fish/vendor_completions.d

INSTALLED = $(BUILD)/$(PROFILE:dev=debug)

install:
	$(CARGO) build --profile $(PROFILE) --locked
	install -d "$(ROOT)/bin" "$(ROOT)/share/man/man1" "$(BASH)" "$(ZSH)" "$(FISH)"
	install -m 644 man/*.1 "$(ROOT)/share/man/man1"
	install -m 755 "$(INSTALLED)/itt" "$(ROOT)/bin"
	for tool in $(TOOLS); do \
		install -m 755 "$(INSTALLED)/$$tool" "$(ROOT)/bin"; \
		"$(INSTALLED)/$$tool" --completions bash >"$(BASH)/$$tool"; \
		"$(INSTALLED)/$$tool" --completions zsh >"$(ZSH)/_$$tool"; \
		"$(INSTALLED)/$$tool" --completions fish >"$(FISH)/$$tool.fish"; \
	done

uninstall:
	for tool in itt $(TOOLS); do \
		rm -f "$(ROOT)/bin/$$tool" "$(ROOT)/share/man/man1/$$tool.1" "$(BASH)/$$tool" "$(ZSH)/_$$tool" "$(FISH)/$$tool.fish"; \
	done

include packaging.mk
include examples/figures/figures.mk
