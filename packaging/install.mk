# Installation, the source tarball, the Debian package, and the generated pages.

PREFIX  ?= /usr/local
VERSION := $(shell sed -n 's/.*E5RESCUE_VERSION "\(.*\)"/\1/p' src/base/version.h)
ROOT     = $(DESTDIR)$(PREFIX)
MANUAL  := $(BUILD)/manual

MAN_PAGE        = $(ROOT)/share/man/man1/e5rescue.1
BASH_COMPLETION = $(ROOT)/share/bash-completion/completions/e5rescue
ZSH_COMPLETION  = $(ROOT)/share/zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions)/_e5rescue
DOC_FOLDER      = $(ROOT)/share/doc/e5rescue

.PHONY: docs install uninstall dist deb

$(MANUAL): $(call objects,tools/manual) $(CORE)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

$(BUILD)/manual.%: $(MANUAL)
	$(MANUAL) $* > $@

docs: $(BUILD)/manual.commands $(BUILD)/manual.findings ## rewrite the generated pages in docs/
	cp $(BUILD)/manual.commands docs/commands.md
	cp $(BUILD)/manual.findings docs/findings.md

install: all $(addprefix $(BUILD)/manual.,man bash zsh) ## install under $(DESTDIR)$(PREFIX)
	install -D -m 755 $(BUILD)/e5rescue '$(ROOT)/bin/e5rescue'
	install -D -m 644 $(BUILD)/manual.man '$(MAN_PAGE)'
	install -D -m 644 $(BUILD)/manual.bash '$(BASH_COMPLETION)'
	install -D -m 644 $(BUILD)/manual.zsh '$(ZSH_COMPLETION)'
	find README.md docs -type f -exec install -D -m 644 {} '$(DOC_FOLDER)/{}' ';'

uninstall: ## remove what install put there
	rm -f '$(ROOT)/bin/e5rescue' '$(MAN_PAGE)' '$(BASH_COMPLETION)' '$(ZSH_COMPLETION)'
	rm -rf '$(DOC_FOLDER)'

dist: ## pack the last commit as a source tarball, in the build folder
	@mkdir -p $(BUILD)
	git archive --prefix=e5rescue-$(VERSION)/ -o $(BUILD)/e5rescue-$(VERSION).tar.gz HEAD

deb: ## make a Debian package, in the build folder
	@tools/packages.sh check deb
	rm -rf $(BUILD)/deb
	umask 022 && $(MAKE) install DESTDIR=$(abspath $(BUILD)/deb/debian/e5rescue) PREFIX=/usr
	packaging/deb.sh $(BUILD) $(VERSION)
