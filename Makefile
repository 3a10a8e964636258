# `make` builds build/e5rescue and installs nothing. `make help` lists the other targets.

BUILD    ?= build
CFLAGS   ?= -O2 -g
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
JOBS     := $(shell nproc)
PARALLEL  = $(if $(findstring jobserver,$(MAKEFLAGS)),,-j$(JOBS))

PACKAGES := ncursesw sqlite3 libmagic libarchive nettle zlib jansson expat libpng
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 -Wvla \
            -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wundef $(if $(WERROR),-Werror)
DIALECT  := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Isrc -Itools -pthread \
            $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(PACKAGES) 2>/dev/null))
LIBS     := -pthread -Wl,--as-needed $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) \
            -lz80ex -lz80ex_dasm -lm $(LDLIBS)

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/%.o,$(call sources,$(1)))
programs = $(patsubst %.c,$(BUILD)/%,$(wildcard $(1)))

CORE     := $(BUILD)/libe5rescue.a
BUILDER  := $(BUILD)/libbuilder.a
SUPPORT  := $(BUILD)/libsupport.a
TESTS    := $(call programs,tests/test_*.c)
MAKERS   := $(call programs,tools/samples/*.c)
BENCHES  := $(call programs,bench/*.c)
MAGIC    := $(patsubst db/%.magic,$(BUILD)/db/%.mgc,$(wildcard db/*.magic))
ASSETS   := $(sort $(shell find db src -type f ! -name '*.[ch]' ! -name '*.magic' ! -name '*.md'))

.PHONY: all everything help demo test run-tests samples picture bench format lint clean have-packages
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/e5rescue ## build the program

everything: all $(MAKERS) $(BENCHES) $(BUILD)/manual $(call objects,tests)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 12

have-packages:
	@tools/packages.sh check build

$(BUILD)/%.o: %.c | have-packages
	@mkdir -p $(@D)
	$(CC) $(DIALECT) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/db/%.mgc: db/%.magic | have-packages
	@mkdir -p $(@D)
	cd $(@D) && file -C -m $(abspath $<) && mv $*.magic.mgc $*.mgc

$(BUILD)/assets.c: tools/embed.sh $(ASSETS) $(MAGIC)
	@mkdir -p $(@D)
	tools/embed.sh $(ASSETS) $(MAGIC) > $@

$(BUILD)/assets.o: $(BUILD)/assets.c src/base/asset.h | have-packages
	$(CC) $(DIALECT) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

$(CORE): $(filter-out %/cli/main.o,$(call objects,src)) $(BUILD)/assets.o
$(BUILDER): $(call objects,tools/builder)
$(SUPPORT): $(call objects,tests/support)
$(CORE) $(BUILDER) $(SUPPORT):
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/e5rescue: $(BUILD)/src/cli/main.o $(CORE)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

$(TESTS): %: %.o $(SUPPORT) $(BUILDER) $(CORE)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -lcmocka -o $@

$(MAKERS) $(BENCHES): %: %.o $(BUILDER) $(CORE)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

demo: ## install missing packages, build, then rescue a sample disk
	@tools/packages.sh install build
	@$(MAKE) -s $(PARALLEL) all
	@tools/demo.sh $(BUILD)

test: ## install missing packages, then run the tests under ASan and UBSan (ONLY=name picks some)
	@tools/packages.sh install build test
	@$(MAKE) -s $(PARALLEL) BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)' run-tests

CHOSEN_TESTS := $(if $(ONLY),$(foreach name,$(ONLY),$(filter $(BUILD)/tests/test_$(name)%,$(TESTS))),$(TESTS))

run-tests: $(BUILD)/e5rescue $(CHOSEN_TESTS)
	@E5RESCUE=$(abspath $(BUILD)/e5rescue) tools/run-tests.sh $(CHOSEN_TESTS)

samples: $(MAKERS) ## rebuild the disks in samples/
	@for maker in $^; do $$maker samples || exit; done

picture: all ## photograph the TUI for the README
	tools/screenshot.py $(BUILD)/e5rescue samples/mdos-damaged.d40 80x20 j '3 m' > docs/tui.svg

bench: all $(BENCHES) ## measure speed and memory (ONLY=name picks one)
	@tools/packages.sh install bench
	@status=0; for script in bench/$(ONLY)*.sh; do $$script $(BUILD) || status=1; done; exit $$status

FILES ?= $(sort $(shell find src tests tools bench fuzz -name '*.[ch]' 2>/dev/null))

format: ## lay out the sources (FILES=... picks some)
	@clang-format -i $(FILES)

lint: ## clang-format and clang-tidy (FILES=... picks some)
	@clang-format --dry-run --Werror $(FILES)
	@printf '%s\n' $(filter %.c,$(FILES)) | \
	    xargs -r -P$(JOBS) -I{} clang-tidy --quiet {} -- $(DIALECT) -fno-caret-diagnostics

clean: ## remove all that was built
	rm -rf $(BUILD)

include $(wildcard tools/*.mk fuzz/*.mk packaging/*.mk)
-include $(patsubst %.o,%.d,$(call objects,src tests tools bench fuzz))
