# `make figures` rebuilds the paper's data figures in $(OUT), each from the rule in its own file here.
# A rule writes its tables and panels first, and the figure last. Every file is put in place whole, by -o.

OUT ?= figures
RULES := $(sort $(wildcard examples/figures/[0-9]*.mk))
FIGURES := $(RULES:examples/figures/%.mk=$(OUT)/%.svg)

# $(call length,PAPER,SHORT) is the first, or with QUICK=1 the second.
LENGTHS := $(if $(filter-out 0,$(QUICK)),short,paper)
length = $(if $(filter short,$(LENGTHS)),$2,$1)

# In a rule: the start of its tables' names, the start of its panels' names, and how to join those.
table = $(basename $@)
panel = $(OUT)/panels/$(notdir $(table))
join_panels = itt-plot --join $(panel)-?.svg -o $@
# Two such panels fit one column of a journal.
small_plot = itt-plot --narrow

.PHONY: figures redraw
figures: $(FIGURES)

# Renews the manual's copies: these figures, and what the commands of the tutorial and of docs/pictures.md draw.
# It needs Graphviz.
redraw: figures
	cp $(FIGURES) docs/figures
	mkdir -p $(OUT)/manual
	cp -R examples $(OUT)/manual
	sed -nE '/^```(sh|shell)$$/,/^```$$/{/^```/!p;}' docs/tutorial.md docs/pictures.md | (cd $(OUT)/manual; sh -e)
	cd $(OUT)/manual; cp trace.svg scheme.svg verdicts.svg dwells.svg cycles.svg "$(CURDIR)/docs/figures"

# The tools are built here if there is Rust; else the installed ones serve. When one changes, the figures are stale.
ifneq ($(shell command -v $(firstword $(CARGO))),)
PROGRAMS := $(TOOLS:%=$(BUILD)/release/%)
$(PROGRAMS): build ;
else
PROGRAMS := $(or $(shell command -v itt-plot),no-tools)
.PHONY: no-tools
no-tools:
	@echo 'make figures needs Rust, or the itt tools on the path; see docs/install.md' >&2; exit 1
endif

$(FIGURES): $(OUT)/%.svg: examples/figures/%.mk $(OUT)/.$(LENGTHS)-lengths $(PROGRAMS)

$(OUT)/.$(LENGTHS)-lengths:
	mkdir -p $(OUT)/panels
	rm -f $(OUT)/.*-lengths
	touch $@

include $(RULES)
