# The wheel, and trials of the other ways to install. PROFILE=dev makes them quicker to try.

PYTHON ?= python3
MATURIN := $(BUILD)/maturin/bin/maturin
WHEELS := $(BUILD)/wheels
INSTALLS := $(BUILD)/installs

.PHONY: wheel check-installs check-python

$(MATURIN):
	$(PYTHON) -m venv "$(BUILD)/maturin"
	"$(BUILD)/maturin/bin/pip" install --quiet 'maturin>=1.9,<2'

# mypy reads the module alone; ruff reads the benchmarks and tests too.
check-python:
	$(PYTHON) -m venv "$(BUILD)/linters"
	"$(BUILD)/linters/bin/pip" install --quiet --requirement python/requirements.txt
	"$(BUILD)/linters/bin/ruff" check --no-cache python benches
	"$(BUILD)/linters/bin/mypy" --cache-dir "$(BUILD)/mypy" python/itt

wheel: $(MATURIN)
	rm -rf "$(WHEELS)"
	CARGO="$(CARGO)" "$(MATURIN)" build --profile $(PROFILE) --out "$(WHEELS)"

# $(call try_install,NAME,SOURCE) installs into $(INSTALLS)/NAME, and runs a fit with only those tools on the path.
# The installs share one target directory, so that the dependencies are compiled once.
define try_install
$(CARGO) install $2 --profile $(PROFILE) --root "$(INSTALLS)/$1" --target-dir "$(BUILD)"
for tool in $(TOOLS); do test -x "$(INSTALLS)/$1/bin/$$tool"; done
cd /; PATH="$(INSTALLS)/$1/bin"; itt-sim ring --events 1e5 --seed 1 | itt-fit ring --format table
endef

# The git URL gives the last commit, not the files as they are now.
check-installs:
	rm -rf "$(INSTALLS)" "$(BUILD)"/package/itt-*.crate
	mkdir -p "$(INSTALLS)/unpacked"
	$(CARGO) package --locked --allow-dirty --no-verify
	tar -xzf "$(BUILD)"/package/itt-*.crate -C "$(INSTALLS)/unpacked" --strip-components 1
	$(call try_install,crate,--locked --path "$(INSTALLS)/unpacked")
	$(call try_install,git,--git "file://$(CURDIR)")
