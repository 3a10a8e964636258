# Fuzzing and thread checks. Each needs its own build of everything, under $(BUILD).

SECONDS      ?= 300
TARGETS      ?= container flux filesystem repair replay archive content diskdefs undo dat paths
FUZZ_CC      ?= clang
FUZZ_CFLAGS  := -O1 -gline-tables-only -fsanitize=address,undefined,fuzzer-no-link \
                -fno-sanitize-recover=all -fno-omit-frame-pointer
MANGLE       ?= --quick samples

.PHONY: fuzzer fuzz fuzz-smoke mangle test-threads test-memory

$(BUILD)/fuzzer: $(call objects,fuzz) $(BUILDER) $(CORE)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ $(LIBS) -o $@

fuzzer:
	@tools/packages.sh install build test ci
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/libfuzzer CC=$(FUZZ_CC) CFLAGS='$(FUZZ_CFLAGS)' \
	    $(BUILD)/libfuzzer/fuzzer

fuzz: fuzzer ## fuzz each target for SECONDS=300 (TARGETS=... picks some)
	@fuzz/run.sh $(BUILD)/libfuzzer $(SECONDS) $(TARGETS)

fuzz-smoke: fuzzer ## a short, seeded pass over every fuzz target
	@fuzz/run.sh $(BUILD)/libfuzzer smoke $(TARGETS)

mangle: ## put spoilt samples through every command under ASan and UBSan (MANGLE=arguments)
	@tools/packages.sh install build test ci
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)' all
	@tools/mangle.py --keep $(BUILD)/mangled $(BUILD)/asan/e5rescue $(MANGLE)

test-threads: ## scan and decode flux on several threads under ThreadSanitizer
	@tools/packages.sh install build
	@$(MAKE) -s -j$(JOBS) BUILD=$(BUILD)/tsan CFLAGS='-O1 -g -fsanitize=thread' all
	@fuzz/threads.sh $(BUILD)/tsan/e5rescue samples

test-memory: all ## run each command with too little memory
	@fuzz/starve.sh $(BUILD)/e5rescue
